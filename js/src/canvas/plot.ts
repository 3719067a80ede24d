import { type Mask, maskWhere } from "../hub/mask";
import type { Numbers } from "../hub/model";
import { el, iconButton } from "../ui/dom";
import { formatCount, formatValue } from "../ui/format";
import type { Entry } from "../ui/legend";
import { type Tip, Tooltip } from "../ui/tooltip";
import { Change, type Mount, type Spec, View } from "../ui/view";
import { Brush, type Brushable, type Tool } from "./brush";
import { type Classes, type Palette, paletteOf, plainPalette } from "./classes";
import { type Box, type Context, Layer, stroke } from "./layer";
import type { Point, Region } from "./region";

export interface PlotSpec extends Spec {
  tips?: { label: string; values: Numbers }[];
  classes?: Classes;
}

const TOOL_LABELS: Record<Tool, string> = {
  point: "Select the unit under the pointer",
  rectangle: "Select a rectangle, then drag it. Shift adds, Alt subtracts, Escape clears",
  circle: "Select a circle, then drag it",
  line: "Select along a line",
  lasso: "Select with a lasso",
  pan: "Pan",
  window: "Scan window: it follows the pointer, and a click selects its districts",
};

export const SHAPE_TOOLS: Tool[] = ["point", "rectangle", "circle", "line", "lasso"];

/**
 * A view drawn on stacked canvases, which can be brushed.
 *
 * All marks are on one canvas and the selected ones again on another. The first fades by CSS, so moving
 * the brush redraws only the selection.
 */
export abstract class Plot<S extends PlotSpec = PlotSpec> extends View<S> implements Brushable {
  readonly stage = el("div", "stage");
  readonly brush: Brush;
  width = 0;
  height = 0;
  protected pointer?: Point;
  protected palette: Palette;
  protected pickedPalette: Palette;
  protected readonly layers = {
    back: new Layer(),
    marks: new Layer(),
    picked: new Layer(),
    edges: new Layer(),
    traced: new Layer(),
    front: new Layer(),
  };
  private readonly tooltip = new Tooltip();
  private classEntries: Entry[] = [];

  constructor(mount: Mount, tools: Tool[] = ["rectangle"]) {
    super(mount);
    const { hub, stage, signal } = this;
    this.palette = this.pickedPalette = plainPalette(hub.count, this.theme.mark);
    stage.tabIndex = 0;
    stage.append(...Object.values(this.layers).map((layer) => layer.canvas), this.tooltip.root);
    this.body.append(stage);
    this.brush = new Brush(stage, hub, this, signal);
    const buttons = tools.map((tool) => iconButton(tool, TOOL_LABELS[tool], () => this.use(tool)));
    const invert = () => this.choose(hub.selection.value.map((selected) => 1 - selected));
    this.tools.prepend(...(tools.length > 1 ? buttons : []), iconButton("invert", "Invert the selection", invert));
    this.use(tools.includes("window") ? "window" : "rectangle");
    hub.hovered.watch(() => this.invalidate(Change.Pointer), signal);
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
    for (const button of this.tools.querySelectorAll<HTMLElement>("[data-tool]")) {
      const name = button.dataset.tool ?? "";
      if (name in TOOL_LABELS) button.ariaPressed = String(name === tool);
    }
  }

  protected tip(_point: Point): Tip | undefined {
    const unit = this.hub.hovered.value;
    if (unit < 0) return undefined;
    const { tips = [], classes } = this.spec;
    const rows = tips.map(({ label, values }): [string, string] => [label, formatValue(this.now(values)[unit])]);
    if (classes) rows.push(["Class", this.classLabels(classes)[this.palette.codes[unit]]]);
    return { heading: this.hub.name(unit), rows };
  }

  protected override respecified(): void {
    this.legend.reset();
  }

  protected draw(change: Change): void {
    const { hub, layers, stage, theme } = this;
    if (change >= Change.Frame) this.classify();
    if (change >= Change.Layout) {
      // The legend takes its room first, or the stage would be drawn twice.
      if (!this.root.dataset.ready) this.legend.show(this.classEntries);
      this.body.style.minHeight = `${Math.round(this.preferredHeight(this.body.clientWidth))}px`;
      if (this.width !== stage.clientWidth || this.height !== stage.clientHeight) this.brush.drop();
      [this.width, this.height] = [stage.clientWidth, stage.clientHeight];
      for (const layer of Object.values(layers)) layer.resize(this.width, this.height);
    }
    if (!this.width || !this.height) return;
    if (change >= Change.Frame) {
      layers.back.draw((layer) => this.arrange(layer, change));
      layers.marks.draw((layer) => this.paint(layer));
    }
    if (change >= Change.Selection) {
      layers.marks.canvas.classList.toggle("stw-faded", hub.selected > 0);
      layers.picked.draw((layer) => hub.selected && this.paint(layer, hub.selection.value));
      layers.traced.draw((layer) => this.legend.show([...this.classEntries, ...this.annotate(layer)]));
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

  private classLabels(classes: Classes): string[] {
    return classes.labels[Math.min(this.frame, classes.labels.length - 1)];
  }

  private classify(): void {
    const { hub, theme } = this;
    const { classes } = this.spec;
    this.classEntries = [];
    if (!classes) {
      this.palette = this.pickedPalette = plainPalette(hub.count, theme.mark);
      return;
    }
    this.palette = paletteOf(classes, this.now(classes.codes), theme, this.filled ? theme.quiet : theme.quietMark);
    // A selected dot or line has no outline to set it off, so its gray is stronger.
    this.pickedPalette = this.filled ? this.palette : paletteOf(classes, this.palette.codes, theme, theme.muted);
    const { codes, colors, textures } = this.palette;
    const counts = new Int32Array(colors.length);
    for (let unit = 0; unit < codes.length; unit++) counts[codes[unit]]++;
    const labels = this.classLabels(classes);
    for (const code of classes.listed.filter((each) => labels[each])) {
      this.classEntries.push({
        label: labels[code],
        color: colors[code],
        texture: textures[code],
        value: `(${formatCount(counts[code])}${classes.remarks?.[code] ?? ""})`,
        choose: (how) =>
          this.choose(
            maskWhere(hub.count, (unit) => codes[unit] === code),
            how,
          ),
      });
    }
  }
}
