import { Axes, type Extent, extentOf, ticksOf } from "../../canvas/axes";
import { Cloud } from "../../canvas/cloud";
import { CloudPlot } from "../../canvas/cloud-plot";
import { type Layer, label } from "../../canvas/layer";
import type { MoranMatrixFields } from "../../hub/fields";
import { formatFixed } from "../../ui/format";
import type { Entry } from "../../ui/legend";
import type { Mount, Spec } from "../../ui/view";

const [LEFT, BOTTOM, GAP, READOUT] = [46, 36, 10, 16];

export default class MoranMatrix extends CloudPlot<Spec & MoranMatrixFields> {
  constructor(mount: Mount) {
    super(mount, false);
  }

  protected override preferredHeight(width: number): number {
    const count = this.spec.names.length;
    return BOTTOM + count * Math.max(110, Math.min(width / count, 640 / count, 260));
  }

  protected arrange({ context }: Layer): void {
    const { names } = this.spec;
    const count = names.length;
    const cells = this.spec.cells.map(({ z, lag }) => ({ z: this.now(z), lag: this.now(lag) }));
    const diagonal = names.map((_, at) => cells[at * count + at]);
    const [width, height] = [(this.width - LEFT + GAP - 2) / count, (this.height - BOTTOM) / count];
    const axis = (extent: Extent, ticks: number, title?: string) => ({
      extent,
      title,
      ticks: title ? ticksOf(extent, ticks) : [],
    });
    const extents = diagonal.map(({ z, lag }) => [extentOf(z, 0.06, 0), extentOf(lag, 0.08, 0)]);
    this.clouds = cells.map(({ z, lag }, at) => {
      const [row, column] = [Math.floor(at / count), at % count];
      const [left, top] = [Math.round(LEFT + column * width), Math.round(row * height)];
      const axes = new Axes(
        { left, top: top + READOUT, right: Math.round(left + width - GAP), bottom: Math.round(top + height) },
        axis(extents[column][0], width / 70, row === count - 1 ? names[column] : undefined),
        axis(extents[row][1], height / 55, column === 0 ? `Lag of ${names[row]}` : undefined),
      );
      axes.draw(context, this.theme);
      axes.rule(context, "x", 0, this.theme.quietMark);
      axes.rule(context, "y", 0, this.theme.quietMark);
      return new Cloud(axes, z, lag);
    });
  }

  protected override annotate({ context }: Layer): Entry[] {
    const all = this.clouds.map((cloud) => {
      const fits = cloud.fits(context, this.hub, this.theme);
      const { left, right, top } = cloud.axes.box;
      const pitch = Math.min(48, (right - left) / 3);
      fits.forEach(({ slope, color }, at) => {
        const text = pitch < 40 ? slope.toFixed(2).replace("0.", ".") : formatFixed(slope);
        if (!Number.isNaN(slope)) label(context, text, left + 1 + at * pitch, top - 6, { color, align: "left" });
      });
      return fits;
    });
    return all[0].map(({ name, color }) => ({ label: `${name}: slope`, color, shape: "line" }));
  }
}
