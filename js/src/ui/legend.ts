import { type Combine, combineFor } from "../hub/mask";
import { el, setChildren, setText } from "./dom";
import { SWATCHES } from "./textures";
import { FONT, isDark } from "./theme";

export interface Entry {
  /** An entry without a label keeps its room, unseen and after the others, so that it leaves no gap. */
  label: string;
  color: string;
  /** A count or a figure, after the label. */
  value?: string;
  /** The longest label and value that it will have at any step and with any selection. */
  longest?: { label?: string; value?: string };
  /** Whether it is a step of a scale. */
  ordered?: boolean;
  texture?: number;
  shape?: "line" | "ring";
  choose?: (how: Combine) => void;
  /** Hide its marks, or show them again. */
  toggle?: () => void;
  isHidden?: boolean;
}

const SWATCH = 27;
/** As in legend.css. */
const WIDEST_IN_RAMP = 130;
const MOST_UNALIGNED = 8;
let ruler: CanvasRenderingContext2D | undefined;

function widthOf(text: string): number {
  ruler ??= Object.assign(el("canvas").getContext("2d") as CanvasRenderingContext2D, { font: `11px ${FONT}` });
  return Math.ceil(ruler.measureText(text.replace(/\d/g, "0")).width);
}

export function longestOf(texts: string[]): string {
  return texts.reduce((longest, text) => (text.length > longest.length ? text : longest), "");
}

/**
 * Ordered classes as one bar from low to high, or in columns if they are too many; and other entries in lines.
 *
 * Room is set aside for the longest text, so that neither a step nor a selection changes the legend's size.
 */
export class Legend {
  private readonly ramp = el("div", "ramp");
  private readonly list = el("div", "list");
  readonly root = el("div", "legend", this.ramp, this.list);
  private readonly nodes: HTMLButtonElement[] = [];
  private sizes: { label: number; word: number; value: number }[] = [];
  private width = 0;

  /** Forget the room that earlier entries needed. */
  reset(): void {
    this.sizes = [];
  }

  resize(width: number): void {
    this.width = width;
  }

  show(entries: Entry[]): void {
    const nodes = entries.map((entry, at) => this.fill(at, entry));
    this.sizes = entries.map(({ label, value = "", longest }, at) => ({
      label: Math.max(this.sizes[at]?.label ?? 0, widthOf(longest?.label ?? label)),
      word: Math.max(this.sizes[at]?.word ?? 0, ...(longest?.label ?? label).split(/ (?!to )/).map(widthOf)),
      value: Math.max(this.sizes[at]?.value ?? 0, widthOf(longest?.value ?? value)),
    }));
    const ordered = entries.filter((entry) => entry.ordered).length;
    const widest = Math.max(...this.sizes.slice(0, ordered).map(({ label, value }) => Math.max(label, 1.7 * value)));
    const cell = Math.min(WIDEST_IN_RAMP, this.width / ordered) - 6;
    const fitsTwoLines = widest <= 1.7 * cell && this.sizes.slice(0, ordered).every(({ word }) => word <= cell);
    const inRamp = ordered > 1 && fitsTwoLines ? ordered : 0;
    this.ramp.style.setProperty("--stw-lines", widest <= cell ? "1" : "2");
    setChildren(this.ramp, nodes.slice(0, inRamp));
    setChildren(this.list, nodes.slice(inRamp));
    const widths = this.sizes.map(({ label, value }) => Math.min(this.width, label + value + SWATCH));
    const inColumns = ordered > inRamp || entries.length - inRamp > MOST_UNALIGNED;
    // A long name may be cut short, but a range may not: its last digits tell it from the next.
    const column = Math.min(ordered > inRamp ? Infinity : 220, Math.max(...widths.slice(inRamp)));
    const columns = Math.max(1, Math.floor(this.width / column));
    this.list.classList.toggle("stw-columns", inColumns);
    this.list.style.setProperty("--stw-rows", String(Math.ceil((entries.length - inRamp) / columns)));
    nodes.forEach((node, at) => {
      node.style.width = at < inRamp || inColumns ? "" : `${widths[at]}px`;
    });
  }

  private fill(at: number, entry: Entry): HTMLButtonElement {
    this.nodes[at] ??= el("button", "entry", el("span", "swatch"), el("span", "label"), el("span", "value"));
    const node = this.nodes[at];
    const [swatch, label, value] = node.children as unknown as HTMLElement[];
    swatch.style.background = SWATCHES[entry.texture ?? 0];
    swatch.style.backgroundColor = entry.shape === "ring" ? "" : entry.color;
    swatch.style.color = entry.color;
    swatch.dataset.shape = entry.shape ?? "box";
    setText(label, entry.label);
    setText(value, entry.label ? (entry.value ?? "") : "");
    node.style.setProperty("--stw-on-swatch", isDark(entry.color) ? "#fff" : "#000");
    node.style.visibility = entry.label ? "" : "hidden";
    node.style.order = entry.label ? "" : "1";
    node.disabled = !entry.choose;
    node.title = entry.label + (entry.toggle ? ". Click to select, and right-click or press H to hide" : "");
    node.onclick = (event) => entry.choose?.(combineFor(event));
    node.oncontextmenu = (event) => {
      if (entry.toggle) event.preventDefault();
      entry.toggle?.();
    };
    node.onkeydown = (event) => void (event.key === "h" && entry.toggle?.());
    node.classList.toggle("stw-hidden", entry.isHidden === true);
    return node;
  }
}
