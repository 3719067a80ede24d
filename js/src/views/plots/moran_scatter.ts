import { extentOf } from "../../canvas/axes";
import { CloudPlot } from "../../canvas/cloud-plot";
import { type Context, clipped, type Layer, polyline, stroke } from "../../canvas/layer";
import { showReference } from "../../canvas/reference";
import type { MoranScatterFields } from "../../hub/fields";
import { combineFor, maskWhere, unitsOf } from "../../hub/mask";
import { el } from "../../ui/dom";
import { formatFixed } from "../../ui/format";
import type { Entry } from "../../ui/legend";
import { toolButton } from "../../ui/toolbar";
import type { Mount, Spec } from "../../ui/view";

const MOST_PATHS = 50;

const QUADRANTS = [
  { name: "High-High", high: true, highLag: true },
  { name: "Low-Low", high: false, highLag: false },
  { name: "High-Low", high: true, highLag: false },
  { name: "Low-High", high: false, highLag: true },
];

export default class MoranScatter extends CloudPlot<Spec & MoranScatterFields> {
  /** A click on empty space clears, so a quadrant is chosen by the label in its corner. */
  private readonly corners = QUADRANTS.map(({ name, high, highLag }) => {
    const button = el("button", "corner", name.replace(/[^HL]/g, ""));
    button.title = button.ariaLabel = `${button.textContent}: Select the ${name} quadrant`;
    button.style.translate = `${high ? "-100%" : 0} ${highLag ? 0 : "-100%"}`;
    button.onclick = (event) => {
      const [z, lag] = [this.now(this.spec.z), this.now(this.spec.lag)];
      const inside = (unit: number) => !Number.isNaN(lag[unit]) && z[unit] > 0 === high && lag[unit] > 0 === highLag;
      this.choose(maskWhere(z.length, inside), combineFor(event));
    };
    return this.body.appendChild(button);
  });

  constructor(mount: Mount) {
    super(mount);
    this.addKernelTool(toolButton("reference", "Test global Moran's I", () => showReference(this, {})));
  }

  protected arrange({ context }: Layer): void {
    const { spec, theme } = this;
    const [z, lag] = [this.now(spec.z), this.now(spec.lag)];
    const across = { extent: extentOf(spec.paths ? spec.z : z, 0.08, -1, 1), title: spec.across };
    const axes = this.oneCloud(context, z, lag, across, {
      extent: extentOf(spec.paths ? spec.lag : lag, 0.1, -0.5, 0.5),
      title: spec.up,
    });
    axes.rule(context, "x", 0, theme.muted);
    axes.rule(context, "y", 0, theme.muted);
    QUADRANTS.forEach(({ high, highLag }, at) => {
      this.corners[at].style.left = `${high ? axes.box.right : axes.box.left + 1}px`;
      this.corners[at].style.top = `${highLag ? axes.box.top + 1 : axes.box.bottom}px`;
    });
  }

  /** Each starts at a ring. */
  private drawPaths(context: Context): void {
    const { hub, spec, theme } = this;
    const { x, y, box } = this.clouds[0].axes;
    clipped(context, box, () => {
      for (const unit of unitsOf(hub.selection.value).slice(0, MOST_PATHS)) {
        const [across, up] = [
          (at: number) => x(spec.z[at * hub.count + unit]),
          (at: number) => y(spec.lag[at * hub.count + unit]),
        ];
        stroke(context, theme.accent, hub.selected > 10 ? 0.6 : 1.25, () => {
          context.arc(across(0), up(0), 3, 0, 2 * Math.PI);
          polyline(context, spec.frames, across, up);
        });
      }
    });
  }

  protected override annotate({ context }: Layer): Entry[] {
    if (this.spec.paths) this.drawPaths(context);
    return this.clouds[0].fits(context, this.hub, this.theme).map(({ name, color, slope }) => ({
      label: name === "All" ? "Slope" : name,
      longest: { value: "−0.000" },
      color,
      shape: "line",
      value: Number.isNaN(slope) ? "–" : formatFixed(slope),
    }));
  }
}
