import type { Tool } from "../canvas/brush";
import { type Palette, surfacePalette } from "../canvas/classes";
import { type Box, type Context, Layer, segment, stroke } from "../canvas/layer";
import { Plot, type PlotSpec, SHAPE_TOOLS } from "../canvas/plot";
import type { Point, Region } from "../canvas/region";
import type { OnMap } from "../hub/fields";
import type { Mask } from "../hub/mask";
import type { Entry } from "../ui/legend";
import { pixelRatio } from "../ui/snapshot";
import { toolButton } from "../ui/toolbar";
import { Change, type Mount } from "../ui/view";
import { Drawing } from "./drawing";
import { LeafletHost } from "./leaflet";
import { type Navigation, PanZoom } from "./navigation";
import { borderRegions, edgeLines, markRegions, outlineRegions, ringIfSmall, stressedRegion } from "./regions";
import { type Shapes, shapesOf, unproject } from "./shapes";
import { Surroundings, scaleBar } from "./surroundings";

export type GeoSpec = PlotSpec & OnMap;

/** Around what a map zooms to, as a share of the whole. */
const MOST_MARGIN = 0.08;

/** A map of the units, colored by class. */
export class GeoPlot<S extends GeoSpec = GeoSpec> extends Plot<S> {
  protected drawing?: Drawing;
  protected readonly navigation: Navigation;
  /** What `drawing` was made for. New colors alone do not rasterize the shapes again. */
  private drawn = "";
  private edged?: S;
  private readonly surroundings = new Surroundings(this.stage, () => this.invalidate(Change.Layout));
  private readonly tiles = new Layer();

  constructor(mount: Mount, tools: Tool[] = SHAPE_TOOLS) {
    super(mount, [...tools, "pan"]);
    const { host, link } = this.spec;
    const grow = toolButton("neighbors", "Add the selection's neighbors", () => this.hub.addNeighbors());
    this.addKernelTool(grow);
    const pan = this.toolButtons.get("pan");
    if (pan) this.tools.favor(pan);
    this.root.classList.add("stw-map");
    this.stage.prepend(this.tiles.canvas);
    this.hub.reveal.watch(() => this.reveal(), this.signal);
    this.navigation = host ? new LeafletHost(this, this.model, host) : new PanZoom(this, link);
  }

  protected shapes(): Shapes | undefined {
    return shapesOf(this.hub, this.spec.shapesName);
  }

  protected extent(): Box {
    return this.shapes()?.extent ?? { left: 0, top: 0, right: 1, bottom: 1 };
  }

  protected get hasEdges(): boolean {
    return !this.spec.surface;
  }

  /** The colors of the marks, which on a surface are more than the legend's. */
  private get shades(): Palette {
    const { surface } = this.spec;
    return surface ? surfacePalette(surface, this.now(surface.levels), this.theme) : this.palette;
  }

  protected override get filled(): boolean {
    return !this.spec.asPoints && this.shapes()?.geometry.kind === "polygon";
  }

  protected override preferredHeight(width: number): number {
    const { left, top, right, bottom } = this.extent();
    const [across, down] = [right - left, bottom - top];
    return this.spec.host ? 0 : Math.max(180, Math.min(width > 600 ? 480 : 400, (width * down) / (across || 1) + 12));
  }

  protected arrange(_back: Layer, change: Change): void {
    const shapes = this.shapes();
    if (change < Change.Layout || !shapes) return;
    const camera = this.navigation.camera(shapes, this.extent());
    const key = JSON.stringify([camera, this.bounds, pixelRatio(), this.theme.name, this.spec.asPoints]);
    const { spec, theme, bounds, drawing: before } = this;
    const drawing =
      key === this.drawn && shapes === before?.shapes ? before : new Drawing(shapes, camera, bounds, spec.asPoints);
    [this.drawing, this.drawn] = [drawing, key];
    this.layers.marks.canvas.style.opacity = Surroundings.opacity(spec);
    this.root.style.setProperty("--stw-opacity", Surroundings.opacity(spec));
    if (spec.tiles) this.tiles.resize(this.width, this.height);
    this.tiles.draw((layer) => this.surroundings.beneath(layer, spec, [drawing]));
    if (drawing === before && spec === this.edged) return;
    this.edged = spec;
    this.layers.edges.draw((layer) => {
      drawing.coast(layer, this.theme.edge);
      if (this.hasEdges) drawing.edges(layer, this.theme.edge);
      drawing.insetFrames(layer, theme);
      this.surroundings.over(layer, spec, drawing, theme);
      if (spec.showsGraph) this.drawLinks(layer, theme.mark);
      scaleBar(layer, drawing, bounds, theme);
    });
  }

  protected paint(layer: Layer, only?: Mask): void {
    const { drawing, theme } = this;
    if (only) {
      drawing?.mark(layer, this.spec.surface ? this.shades : this.pickedPalette, only, theme);
      if (this.spec.showsGraph) this.drawLinks(layer, theme.accent, only);
      drawing?.halos(layer, only, this.hub.selected, theme);
      return;
    }
    const { regions, outlinesRegions } = this.spec;
    drawing?.paint(layer, this.shades, this.shown);
    if (regions && outlinesRegions && drawing?.kind === "line")
      edgeLines(layer, drawing, this.now(regions), theme.found, this.shades, this.shown);
  }

  protected override annotate(layer: Layer): Entry[] {
    const { drawing, theme } = this;
    const { regions, outlinesRegions } = this.spec;
    if (!drawing || !regions) return [];
    const now = this.now(regions);
    const stressed = stressedRegion(now, this.hub.selection.value);
    if (outlinesRegions && drawing.kind !== "line") borderRegions(layer, drawing, now, stressed, theme);
    markRegions(layer, drawing, now, stressed, theme);
    return [];
  }

  protected override overlay(layer: Layer): void {
    const outlined = this.hub.outlined.value;
    if (outlined && this.drawing) {
      outlineRegions(layer, this.drawing, outlined, this.theme.ink, 2);
      ringIfSmall(layer, this.drawing, outlined, this.theme);
    }
    const { neighbors } = this.spec;
    const unit = this.hub.hovered.value;
    if (!neighbors || unit < 0) return;
    const { context } = layer;
    stroke(context, this.theme.mark, 2.5, () => {
      for (const each of neighbors.units.subarray(neighbors.starts[unit], neighbors.starts[unit + 1])) {
        this.outline(context, each);
      }
    });
  }

  protected override outline(context: Context, unit: number): void {
    this.drawing?.trace(context, unit);
  }

  private drawLinks({ context }: Layer, color: string, only?: Mask): void {
    const { drawing } = this;
    const { neighbors } = this.spec;
    if (!drawing || !neighbors) return;
    const [{ x, y }, { starts, units }] = [drawing, neighbors];
    stroke(context, color, units.length > 5000 ? 0.5 : 1, () => {
      for (let unit = 0; unit < x.length; unit++) {
        if (only && !only[unit]) continue;
        for (const other of units.subarray(starts[unit], starts[unit + 1]))
          segment(context, x[unit], y[unit], x[other], y[other]);
      }
    });
  }

  /** Zoom to the selection, with some of what lies around it; unless asked to, only if it is out of sight or tiny. */
  private reveal(): void {
    const { hub, drawing } = this;
    if (!drawing) return;
    const box = drawing.shapes.around(hub.selection.value);
    const seen = unproject(this.bounds, drawing.camera);
    const isInSight =
      box && box.left > seen.left && box.right < seen.right && box.top > seen.top && box.bottom < seen.bottom;
    const isPlain = drawing.kind === "point" || drawing.shapes.grain * drawing.camera.scale > 3;
    if (!hub.reveal.value.zoom && (!box || (isInSight && isPlain))) return;
    const margin = Math.min(MOST_MARGIN, 3 * (drawing.shapes.grain || 1 / Math.sqrt(hub.count)));
    this.navigation.show(
      box && { left: box.left - margin, top: box.top - margin, right: box.right + margin, bottom: box.bottom + margin },
    );
  }

  protected pick(point: Point): number {
    return this.drawing?.pick(point) ?? -1;
  }

  within(region: Region): Mask {
    return this.drawing?.within(region) ?? new Uint8Array(this.hub.count);
  }
}
