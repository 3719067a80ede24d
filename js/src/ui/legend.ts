import { type Combine, combineFor } from "../hub/mask";
import { el, setText } from "./dom";
import { SWATCHES } from "./textures";

export interface Entry {
  label: string;
  color: string;
  /** A count or a figure, after the label. */
  value?: string;
  texture?: number;
  shape?: "line" | "ring";
  choose?: (how: Combine) => void;
}

/** A grid of entries. Its cells only ever widen, so the view does not jump as steps and counts change. */
export class Legend {
  readonly root = el("div", "legend");
  private width = 0;

  reset(): void {
    this.width = 0;
  }

  show(entries: Entry[]): void {
    const { root } = this;
    while (root.children.length > entries.length) root.lastChild?.remove();
    entries.forEach((entry, at) => {
      const parts = () => [el("span", "swatch"), el("span", "label"), el("span", "value")];
      const node = (root.children[at] ?? root.appendChild(el("button", "entry", ...parts()))) as HTMLButtonElement;
      const [swatch, label, value] = node.children as unknown as HTMLElement[];
      swatch.style.background = SWATCHES[entry.texture ?? 0];
      swatch.style.backgroundColor = entry.shape === "ring" ? "" : entry.color;
      swatch.style.color = entry.color;
      swatch.dataset.shape = entry.shape ?? "box";
      setText(label, entry.label);
      setText(value, entry.value ?? "");
      node.disabled = !entry.choose;
      node.title = entry.label;
      node.onclick = (event) => entry.choose?.(combineFor(event));
    });
    const letters = Math.max(0, ...entries.map(({ label, value = "" }) => label.length + value.length));
    this.width = Math.max(this.width, Math.min(300, 5.9 * letters + 34));
    root.style.setProperty("--stw-cell", `${this.width}px`);
  }
}
