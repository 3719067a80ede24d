import type { Axes } from "../../canvas/axes";
import type { Box, Context } from "../../canvas/layer";
import type { Episode } from "../../hub/fields";
import type { Ribbon } from "./ribbons";

export interface Name {
  text: string;
  /** Its episode's place in the list. */
  at: number;
  x: number;
  y: number;
  box: Box;
  /** For a name beside the stack: the line from its ribbon. */
  leader?: { x: number; from: number; to: number };
}

const [LINE, MOST_LETTERS, MOST_NAMES] = [13, 20, 6];

function meetsAny({ left, top, right, bottom }: Box, others: Box[]): boolean {
  return others.some((other) => left < other.right && right > other.left && top < other.bottom && bottom > other.top);
}

/** Of the few strongest, each name goes on its ribbon if it fits there, or else beside the stack if there is room. */
export function placeNames(
  context: Context,
  { x, y, box: room }: Axes,
  episodes: Episode[],
  ribbons: Ribbon[],
  /** What else stands on the axis at each step, and must stay clear. */
  ground: Float64Array = new Float64Array(),
): Name[] {
  const outline = [new Map<number, number>(), new Map<number, number>()];
  ground.forEach((height, step) => {
    outline[1].set(step, height);
  });
  episodes.forEach(({ start }, at) => {
    const side = outline[Number(ribbons[at].isUp)];
    ribbons[at].outer.forEach((height, after) => {
      side.set(start + after, Math.max(side.get(start + after) ?? 0, Math.abs(height)));
    });
  });
  const stepsUnder = (middle: number, half: number) => {
    const [first, last] = [middle - half, middle + half].map((each) => Math.round(x.invert(each)));
    return Array.from({ length: last - first + 1 }, (_, after) => first + after);
  };
  const taken: Box[] = [];
  const leaders: Box[] = [];
  const take = (middle: number, level: number, half: number, leader?: Name["leader"]) => {
    const box = { left: middle - half, right: middle + half, top: level - LINE / 2, bottom: level + LINE / 2 };
    const line = leader && {
      left: leader.x - 1,
      right: leader.x + 1,
      top: Math.min(leader.from, leader.to),
      bottom: Math.max(leader.from, leader.to),
    };
    if (box.top < room.top - 4 || box.bottom > room.bottom + 2) return undefined;
    if (meetsAny(box, [...taken, ...leaders]) || (line && meetsAny(line, taken))) return undefined;
    taken.push(box);
    if (line) leaders.push(line);
    return box;
  };

  const place = (at: number, text: string): Name | undefined => {
    const [{ start, sizes }, { inner, outer, isUp }] = [episodes[at], ribbons[at]];
    const half = context.measureText(text).width / 2 + 3;
    const thickest = [...sizes.keys()].sort((a, b) => sizes[b] - sizes[a]).slice(0, 30);
    for (const after of thickest) {
      const middle = x(start + after);
      const edges = stepsUnder(middle, half).map((step) => [y(inner[step - start]), y(outer[step - start])]);
      const top = Math.max(...edges.map((each) => Math.min(...each)));
      const bottom = Math.min(...edges.map((each) => Math.max(...each)));
      const level = (top + bottom) / 2;
      const box = bottom - top >= LINE - 2 && take(middle, level, half);
      if (box) return { text, at, x: middle, y: level, box };
    }
    // On an epidemic curve, a line to one step would give a date to an episode that lasts throughout.
    if (sizes.length === ground.length) return undefined;
    const away = isUp ? -1 : 1;
    for (const lines of [0.7, 1.7, 2.7]) {
      for (const after of thickest) {
        const anchor = x(start + after);
        const middle = Math.max(room.left + half, Math.min(room.right - half, anchor));
        const height = Math.max(...stepsUnder(middle, half).map((step) => outline[Number(isUp)].get(step) ?? 0));
        const level = y(-away * height) + away * lines * LINE;
        const leader = { x: anchor, from: y((inner[after] + outer[after]) / 2), to: level - (away * LINE) / 2 };
        const box = take(middle, level, half, leader);
        if (box) return { text, at, x: middle, y: level, box, leader };
      }
    }
    return undefined;
  };

  return episodes.slice(0, MOST_NAMES).flatMap(({ name }, at) => {
    const short = name.length > MOST_LETTERS ? `${name.slice(0, MOST_LETTERS - 1)}…` : name;
    return place(at, `${at + 1}: ${short}`) ?? place(at, String(at + 1)) ?? [];
  });
}
