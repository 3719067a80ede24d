import type { Classes } from "../hub/fields";
import type { Combine, Mask } from "../hub/mask";
import { maskWhere } from "../hub/mask";
import { el, setText } from "../ui/dom";
import { formatCount } from "../ui/format";
import { type Entry, longestOf } from "../ui/legend";
import type { Palette } from "./classes";

export function labelsAt({ labels }: Classes, frame: number): string[] {
  return labels[Math.min(frame, labels.length - 1)];
}

/** The legend of one frame's classes. A click on an entry chooses its units. */
export function classEntries(
  classes: Classes,
  { codes, colors, textures }: Palette,
  frame: number,
  choose: (units: Mask, how: Combine) => void,
  toggle: (code: number) => void,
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
      toggle: () => toggle(code),
      isHidden: classes.hidden?.includes(code),
      ordered: code < (classes.ordered ?? 0),
      choose: (how) =>
        choose(
          maskWhere(codes.length, (unit) => codes[unit] === code),
          how,
        ),
    };
  });
}

/** A checkbox for each class, in a view's options. */
export function showClassBoxes(parent: HTMLElement, entries: Entry[]): void {
  while (parent.children.length > entries.length) parent.lastChild?.remove();
  entries.forEach(({ label, isHidden, toggle }, at) => {
    const box = () => el("label", "field", el("span"), Object.assign(el("input"), { type: "checkbox" }));
    const field = (parent.children[at] ?? parent.appendChild(box())) as HTMLElement;
    field.hidden = !label;
    setText(field.firstChild as HTMLElement, `Show ${label}`);
    Object.assign(field.lastChild as HTMLInputElement, { checked: !isHidden, onchange: toggle });
  });
}
