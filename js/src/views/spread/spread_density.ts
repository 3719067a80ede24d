import { toPixel } from "../../canvas/classes";
import { type Box, type Layer, stroke } from "../../canvas/layer";
import { Drawing } from "../../geo/drawing";
import { GeoPlot } from "../../geo/geo-plot";
import { Shapes } from "../../geo/shapes";
import type { SpreadDensityFields } from "../../hub/fields";
import type { Mask } from "../../hub/mask";
import { type Entry, longestOf } from "../../ui/legend";
import type { Change, Spec } from "../../ui/view";

/** Only the selected events have dots here; the rest are the density itself. */
export default class SpreadDensity extends GeoPlot<Spec & SpreadDensityFields> {
  private readonly window = new Shapes(this.spec.window);

  protected override get hasEdges(): boolean {
    return false;
  }

  protected override extent(): Box {
    return this.window.boxOf(0);
  }

  protected override arrange(back: Layer, change: Change): void {
    super.arrange(back, change);
    if (!this.drawing) return;
    const { levels, columns, rows, origin, cell } = this.spec.grid;
    const colors = [0, ...this.spec.colors.map((color) => toPixel(color) | 0xff000000)];
    const pixels = Uint32Array.from(this.now(levels, columns * rows), (level) => colors[level]);
    const image = new OffscreenCanvas(columns, rows);
    image.getContext("2d")?.putImageData(new ImageData(new Uint8ClampedArray(pixels.buffer), columns), 0, 0);
    const { scale, x, y } = this.drawing.camera;
    const { context } = back;
    const outline = new Drawing(this.window, this.drawing.camera, this.bounds);
    stroke(context, this.theme.quietMark, 1, () => outline.trace(context, 0));
    context.save();
    context.clip("evenodd");
    context.drawImage(image, x + scale * origin[0], y + scale * origin[1], scale * cell * columns, scale * cell * rows);
    context.restore();
  }

  protected override paint(layer: Layer, only?: Mask): void {
    if (only) super.paint(layer, only);
  }

  protected override annotate(): Entry[] {
    return this.spec.colors.map((color, level) => ({
      color,
      label: this.spec.labels[this.frame][level],
      ordered: true,
      longest: { label: longestOf(this.spec.labels.map((each) => each[level])) },
    }));
  }
}
