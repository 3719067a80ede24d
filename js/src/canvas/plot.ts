import type { HasClasses, HasTips } from "../hub/fields";
import { type Mask, maskWhere } from "../hub/mask";
import { el } from "../ui/dom";
import { formatValue } from "../ui/format";
import type { Entry } from "../ui/legend";
import { toolButton } from "../ui/toolbar";
import { type Tip, Tooltip } from "../ui/tooltip";
import { Change, type Mount, type Spec, View } from "../ui/view";
import { Brush, type Brushable, type Tool } from "./brush";
import { classEntries, labelsAt, showClassBoxes } from "./class-entries";
import { type Palette, paletteOf, plainPalette } from "./classes";
import { type Box, type Context, Layer, stroke } from "./layer";
import type { Point, Region } from "./region";

export type PlotSpec = Spec & Partial<HasTips & HasClasses>;

const TOOL_WORDS: Record<Tool, [label: string, hint: string]> = {
  point: ["Select under the pointer", ""],
  rectangle: ["Select a rectangle", "It can then be dragged. Shift adds, Alt subtracts, Escape clears"],
  circle: ["Select a circle", "It can then be dragged"],
  line: ["Select along a line", ""],
  lasso: ["Select with a lasso", ""],
  pan: ["Pan", "Choose it again to go back to selecting"],
  window: ["Scan window", "It follows the pointer, and a click selects its districts"],
};

export const SHAPE_TOOLS: Tool[] = ["point", "rectangle", "circle", "line", "lasso"];

/**
 * A view drawn on stacked canvases, which can be brushed.
 *
 * All marks are on one canvas and the selection on another, so moving the brush redraws only that. Plain marks fade
 * behind the selected ones. Marks that are colored by class never do, for a faded class looks like another.
 */
export abstract class Plot<S extends PlotSpec = PlotSpec> extends View<S> implements Brushable {
  readonly stage = el("div", "stage");
  readonly brush: Brush;
  width = 0;
  height = 0;
  protected pointer?: Point;
  protected palette: Palette;
  /** The units whose class is not hidden, if any is. */
  protected shown?: Mask;
  protected readonly layers = {
    back: new Layer(),
    marks: new Layer(),
    edges: new Layer(),
    picked: new Layer(),
    traced: new Layer(),
    front: new Layer(),
  };
  protected readonly toolButtons = new Map<Tool, HTMLElement>();
  /** The tool to go back to after panning. */
  private selectingTool: Tool = "rectangle";
  private readonly tooltip = new Tooltip();
  private classEntries: Entry[] = [];
  private annotations: Entry[] = [];

  constructor(mount: Mount, tools: Tool[] = ["rectangle"]) {
    super(mount);
    const { hub, stage, signal } = this;
    this.palette = plainPalette(hub.count, this.theme.mark);
    this.layers.front.canvas.classList.add("stw-passing");
    Object.assign(stage, { tabIndex: 0, role: "application", ariaLabel: "Plot. The arrow keys move a brush" });
    stage.append(...Object.values(this.layers).map((layer) => layer.canvas), this.tooltip.root);
    this.body.append(stage);
    this.brush = new Brush(stage, hub, this, signal);
    for (const tool of tools.length > 1 ? tools : []) {
      const [label, hint] = TOOL_WORDS[tool];
      const use = () => this.use(tool === this.brush.tool ? this.selectingTool : tool);
      this.toolButtons.set(tool, toolButton(tool, label, use, hint));
    }
    this.tools.add("pointer", ...this.toolButtons.values());
    const invert = () => this.choose(hub.selection.value.map((selected) => 1 - selected));
    this.tools.add("selection", toolButton("invert", "Invert the selection", invert));
    this.use(tools.includes("window") ? "window" : "rectangle");
    for (const store of [hub.hovered, hub.outlined]) store.watch(() => this.invalidate(Change.Pointer), signal);
  }

  /** Work out where this frame's marks go, and draw what lies behind them. */
  protected abstract arrange(back: Layer, change: Change): void;
  /** Draw every mark, or those of the units in `only`. */
  protected abstract paint(layer: Layer, only?: Mask): void;
  /** The unit at a point, or -1. */
  protected abstract pick(point: Point): number;
  abstract within(region: Region): Mask;

  /** Draw what follows the selection, such as fitted lines, and return its legend entries. */
  protected annotate(_layer: Layer): Entry[] {
    return [];
  }

  /** Trace the mark of one unit, which is hovered here or in another view. */
  protected outline(_context: Context, _unit: number): void {}

  /** Draw what follows the pointer or the step. */
  protected overlay(_layer: Layer): void {}

  protected preferredHeight(width: number): number {
    return Math.max(240, Math.min(360, 0.7 * width));
  }

  /** Whether marks are areas. */
  protected get filled(): boolean {
    return false;
  }

  protected get bounds(): Box {
    return { left: 0, top: 0, right: this.width, bottom: this.height };
  }

  clicked(point: Point): Mask {
    const unit = this.pick(point);
    return maskWhere(this.hub.count, (each) => each === unit);
  }

  pointed(point: Point | undefined): void {
    this.pointer = point;
    this.hub.hovered.set(point ? this.pick(point) : -1);
    this.invalidate(Change.Pointer);
  }

  brushChanged(): void {
    this.invalidate(Change.Pointer);
  }

  use(tool: Tool): void {
    this.brush.drop();
    this.brush.tool = this.stage.dataset.using = tool;
    if (tool !== "pan") this.selectingTool = tool;
    for (const [each, button] of this.toolButtons) button.ariaPressed = String(each === tool);
  }

  protected tip(_point: Point): Tip | undefined {
    const unit = this.hub.hovered.value;
    if (unit < 0) return undefined;
    const { tips = [], classes } = this.spec;
    const rows = tips.map(({ label, values, plain }): [string, string] => [
      label,
      formatValue(this.now(values)[unit], plain),
    ]);
    if (classes) rows.push(["Class", labelsAt(classes, this.frame)[this.palette.codes[unit]]]);
    return { heading: this.hub.name(unit), rows };
  }

  /** The color of the selected marks: their class's, or else the one that means "selected". */
  protected get pickedPalette(): Palette {
    return this.spec.classes ? this.palette : plainPalette(this.hub.count, this.theme.accent);
  }

  protected draw(change: Change): void {
    const { hub, layers, stage, theme } = this;
    if (change >= Change.Frame) this.classify();
    if (change >= Change.Layout) {
      // The legend takes its room first, or the stage would be drawn twice.
      this.legend.show([...this.classEntries, ...this.annotations]);
      this.chrome.alignFooters();
      this.wantHeight(this.preferredHeight(this.body.clientWidth));
      if (this.width !== stage.clientWidth || this.height !== stage.clientHeight) this.brush.outdated();
      [this.width, this.height] = [stage.clientWidth, stage.clientHeight];
      for (const layer of Object.values(layers)) layer.resize(this.width, this.height);
    }
    if (!this.width || !this.height) return;
    if (change >= Change.Frame) {
      layers.back.draw((layer) => this.arrange(layer, change));
      layers.marks.draw((layer) => this.paint(layer));
    }
    if (change >= Change.Selection) {
      layers.marks.canvas.classList.toggle("stw-faded", hub.selected > 0 && !this.spec.classes);
      layers.picked.draw((layer) => hub.selected && this.paint(layer, hub.selection.value));
      layers.traced.draw((layer) => {
        this.annotations = this.annotate(layer);
      });
      this.legend.show([...this.classEntries, ...this.annotations]);
    }
    layers.front.draw((layer) => {
      this.overlay(layer);
      const { region } = this.brush;
      if (hub.hovered.value >= 0) {
        const { context } = layer;
        stroke(context, theme.paper, 4, () => this.outline(context, hub.hovered.value));
        stroke(context, theme.ink, 1.75, () => this.outline(context, hub.hovered.value));
      }
      if (region) {
        const { context } = layer;
        stroke(context, theme.paper, 1, () => region.trace(context));
        stroke(context, theme.ink, 1, () => region.trace(context), [4, 3]);
        context.fillStyle = "rgba(128,140,160,0.1)";
        context.fill();
      }
    });
    this.tooltip.show(this.pointer && this.tip(this.pointer), this.pointer);
  }

  private classify(): void {
    const { hub, theme } = this;
    const { classes } = this.spec;
    const quiet = this.filled ? theme.quiet : theme.quietMark;
    this.palette = classes
      ? paletteOf(classes, this.now(classes.codes), theme, quiet)
      : plainPalette(hub.count, theme.mark);
    this.classEntries = classes
      ? classEntries(classes, this.palette, this.frame, this.choose.bind(this), this.toggle.bind(this))
      : [];
    showClassBoxes(this.chrome.ownOptions, this.classEntries);
    const { codes } = this.palette;
    const hidden = classes?.hidden;
    this.shown = hidden?.length ? maskWhere(hub.count, (unit) => !hidden.includes(codes[unit])) : undefined;
  }

  private toggle(code: number): void {
    const { classes } = this.spec;
    if (!classes) return;
    const { hidden = [] } = classes;
    classes.hidden = hidden.includes(code) ? hidden.filter((each) => each !== code) : [...hidden, code];
    if (this.hub.hasKernel) this.model.send?.({ type: "hide", codes: classes.hidden });
    this.invalidate(Change.Frame);
  }
}
