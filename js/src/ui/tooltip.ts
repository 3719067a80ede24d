import { el } from "./dom";

export interface Tip {
  heading: string;
  rows: [label: string, value: string][];
}

const GAP = 14;

/** Beside the pointer, and inside its parent. */
export class Tooltip {
  readonly root = Object.assign(el("div", "tooltip"), { hidden: true, role: "tooltip" });

  show(tip: Tip | undefined, [x, y] = [0, 0]): void {
    const { root } = this;
    root.hidden = !tip;
    if (!tip || !root.parentElement) return;
    const rows = tip.rows.map(([label, value]) => el("div", "", el("span", "", label), el("span", "", value)));
    root.replaceChildren(el("strong", "", tip.heading), ...rows);
    const { clientWidth, clientHeight } = root.parentElement;
    const place = (at: number, size: number, room: number) =>
      `${Math.max(0, at + GAP + size <= room ? at + GAP : at - GAP - size)}px`;
    root.style.left = place(x, root.offsetWidth, clientWidth);
    root.style.top = place(y, root.offsetHeight, clientHeight);
  }
}
