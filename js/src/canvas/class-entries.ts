import type { Combine, Mask } from "../hub/mask";
import { maskWhere } from "../hub/mask";
import { formatCount } from "../ui/format";
import { type Entry, longestOf } from "../ui/legend";
import type { Classes, Palette } from "./classes";

export function labelsAt({ labels }: Classes, frame: number): string[] {
  return labels[Math.min(frame, labels.length - 1)];
}

/** The legend of one frame's classes. A click on an entry chooses its units. */
export function classEntries(
  classes: Classes,
  { codes, colors, textures }: Palette,
  frame: number,
  choose: (units: Mask, how: Combine) => void,
): Entry[] {
  const counts = new Int32Array(colors.length);
  for (let unit = 0; unit < codes.length; unit++) counts[codes[unit]]++;
  const value = (count: number, code: number) =>
    classes.counted === false ? "" : `(${formatCount(count)}${classes.remarks?.[code] ?? ""})`;
  return classes.listed.flatMap((code) => {
    const longest = longestOf(classes.labels.map((each) => each[code]));
    if (!longest) return [];
    return {
      label: labelsAt(classes, frame)[code],
      color: colors[code],
      texture: textures[code],
      value: value(counts[code], code),
      longest: { label: longest, value: value(classes.most[code], code) },
      ordered: code < (classes.ordered ?? 0),
      choose: (how) =>
        choose(
          maskWhere(codes.length, (unit) => codes[unit] === code),
          how,
        ),
    };
  });
}
