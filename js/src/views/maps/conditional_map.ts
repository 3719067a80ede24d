import { plainPalette } from "../../canvas/classes";
import { type Context, clipped, inBox, type Layer, label, stroke } from "../../canvas/layer";
import { Plot, SHAPE_TOOLS } from "../../canvas/plot";
import type { Point, Region } from "../../canvas/region";
import { Drawing } from "../../geo/drawing";
import { fitted, shapesOf } from "../../geo/shapes";
import { Surroundings } from "../../geo/surroundings";
import type { ConditionalMapFields } from "../../hub/fields";
import type { Mask } from "../../hub/mask";
import { Change, type Mount, type Spec } from "../../ui/view";

const [SIDE, MARGIN] = [3, 34];

export default class ConditionalMap extends Plot<Spec & ConditionalMapFields> {
  private drawings: Drawing[] = [];
  private readonly surroundings = new Surroundings(this.stage, () => this.invalidate(Change.Frame));

  constructor(mount: Mount) {
    super(mount, SHAPE_TOOLS);
    this.body.after(this.surroundings.credit);
  }

  protected override get filled(): boolean {
    return shapesOf(this.hub, this.spec.shapesName)?.geometry.kind === "polygon";
  }

  protected override preferredHeight(width: number): number {
    const [across, down] = shapesOf(this.hub, this.spec.shapesName)?.geometry.size ?? [1, 1];
    return MARGIN + Math.max(270, Math.min(500, (width * down) / across));
  }

  protected arrange(back: Layer, change: Change): void {
    const { spec, theme } = this;
    const shapes = shapesOf(this.hub, spec.shapesName);
    if (!shapes) return;
    const [width, height] = [Math.floor((this.width - MARGIN) / SIDE), Math.floor((this.height - MARGIN) / SIDE)];
    if (change >= Change.Layout) {
      this.drawings = Array.from({ length: SIDE ** 2 }, (_, at) => {
        const [left, top] = [MARGIN + (at % SIDE) * width, (SIDE - 1 - Math.floor(at / SIDE)) * height];
        const box = { left, top, right: left + width, bottom: top + height };
        return new Drawing(shapes, fitted(shapes.extent, box), box);
      });
      this.layers.edges.draw((layer) => {
        for (const drawing of this.drawings) drawing.coast(layer, theme.edge);
        for (const drawing of this.drawings) {
          drawing.edges(layer, theme.edge);
          clipped(layer.context, drawing.box, () => this.surroundings.over(layer, spec, drawing, theme));
        }
      });
    }
    if (!this.filled && !spec.tiles)
      for (const drawing of this.drawings) drawing.paint(back, plainPalette(shapes.count, theme.grid));
    this.layers.marks.canvas.style.opacity = Surroundings.opacity(spec);
    this.surroundings.beneath(back, spec, this.drawings);
    const { context } = back;
    const now = (names: string[][]) => names[Math.min(this.frame, names.length - 1)];
    const floor = SIDE * height;
    for (let at = 0; at < SIDE; at++) {
      label(context, now(spec.columnNames)[at], MARGIN + (at + 0.5) * width, floor + 9, { color: theme.muted, width });
      label(context, now(spec.rowNames)[at], MARGIN - 9, floor - (at + 0.5) * height, {
        color: theme.muted,
        width: height,
        upright: true,
      });
    }
    label(context, spec.across, MARGIN + (SIDE * width) / 2, floor + 25, { color: theme.ink });
    label(context, spec.up, 8, floor / 2, { color: theme.ink, upright: true });
    for (const { box } of this.drawings)
      stroke(context, theme.grid, 1, () => context.rect(box.left + 0.5, box.top + 0.5, width, height));
  }

  protected paint(layer: Layer, only?: Mask): void {
    this.drawings.forEach((drawing, at) => {
      if (only) drawing.mark(layer, this.palette, this.inFacet(at, only), this.theme);
      else drawing.paint(layer, this.palette, this.inFacet(at, this.shown));
    });
    if (!only) return;
    for (const [at, drawing] of this.drawings.entries())
      drawing.halos(layer, this.inFacet(at, only), this.hub.selected, this.theme);
  }

  protected override outline(context: Context, unit: number): void {
    this.drawings[this.now(this.spec.facets)[unit]]?.trace(context, unit);
  }

  protected pick(point: Point): number {
    const at = this.drawings.findIndex(({ box }) => inBox(box, ...point));
    const unit = this.drawings[at]?.pick(point) ?? -1;
    return this.now(this.spec.facets)[unit] === at ? unit : -1;
  }

  within(region: Region): Mask {
    const met = this.drawings.map((drawing) => drawing.within(region));
    return this.now(this.spec.facets).map((at, unit) => met[at]?.[unit] ?? 0);
  }

  private inFacet(at: number, only?: Mask): Mask {
    return this.now(this.spec.facets).map((facet, unit) => Number(facet === at) & (only?.[unit] ?? 1));
  }
}
