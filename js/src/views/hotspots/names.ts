import type { Axes } from "../../canvas/axes";
import type { Box, Context } from "../../canvas/layer";
import type { Episode } from "./episode";
import type { Ribbon } from "./ribbons";

export interface Name {
  text: string;
  /** Its episode's place in the list. */
  at: number;
  x: number;
  y: number;
  /** For a name beside the stack: the line from its ribbon. */
  leader?: { x: number; from: number; to: number };
}

const [LINE, MOST_LETTERS, MOST_NAMES] = [12, 18, 80];

/** Strongest first, each episode's name goes on its ribbon if it fits there, or else beside the stack if there is room. */
export function placeNames(
  context: Context,
  { x, y, box: room }: Axes,
  episodes: Episode[],
  ribbons: Ribbon[],
): Name[] {
  const outline = [new Map<number, number>(), new Map<number, number>()];
  episodes.forEach(({ isHigh, start }, at) => {
    const side = outline[Number(isHigh)];
    ribbons[at].outer.forEach((height, after) => {
      side.set(start + after, Math.max(side.get(start + after) ?? 0, Math.abs(height)));
    });
  });
  const stepsUnder = (middle: number, half: number) => {
    const [first, last] = [middle - half, middle + half].map((each) => Math.round(x.invert(each)));
    return Array.from({ length: last - first + 1 }, (_, after) => first + after);
  };
  const taken: Box[] = [];
  const take = (middle: number, level: number, half: number) => {
    const box = { left: middle - half, right: middle + half, top: level - LINE / 2, bottom: level + LINE / 2 };
    const meets = (other: Box) =>
      box.left < other.right && box.right > other.left && box.top < other.bottom && box.bottom > other.top;
    return box.top >= room.top - 4 && box.bottom <= room.bottom + 2 && !taken.some(meets) && taken.push(box);
  };

  const place = (at: number, text: string): Name | undefined => {
    const [{ isHigh, start, sizes }, { inner, outer }] = [episodes[at], ribbons[at]];
    const half = context.measureText(text).width / 2 + 3;
    const thickest = [...sizes.keys()].sort((a, b) => sizes[b] - sizes[a]).slice(0, 30);
    for (const after of thickest) {
      const middle = x(start + after);
      const edges = stepsUnder(middle, half).map((step) => [y(inner[step - start]), y(outer[step - start])]);
      const top = Math.max(...edges.map((each) => Math.min(...each)));
      const bottom = Math.min(...edges.map((each) => Math.max(...each)));
      const level = (top + bottom) / 2;
      if (bottom - top >= LINE - 2 && take(middle, level, half)) return { text, at, x: middle, y: level };
    }
    const away = isHigh ? -1 : 1;
    for (const lines of [0.7, 1.7]) {
      for (const after of thickest) {
        const anchor = x(start + after);
        const middle = Math.max(room.left + half, Math.min(room.right - half, anchor));
        const height = Math.max(...stepsUnder(middle, half).map((step) => outline[Number(isHigh)].get(step) ?? 0));
        const level = y(-away * height) + away * lines * LINE;
        const leader = { x: anchor, from: y((inner[after] + outer[after]) / 2), to: level - (away * LINE) / 2 };
        if (take(middle, level, half)) return { text, at, x: middle, y: level, leader };
      }
    }
    return undefined;
  };

  return episodes.slice(0, MOST_NAMES).flatMap(({ name }, at) => {
    const short = name.length > MOST_LETTERS ? `${name.slice(0, MOST_LETTERS - 1)}…` : name;
    return place(at, `${at + 1}: ${short}`) ?? place(at, String(at + 1)) ?? [];
  });
}
