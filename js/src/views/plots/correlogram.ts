import { Axes, extentOf, type Tick } from "../../canvas/axes";
import { disc, Layer, polyline, stroke } from "../../canvas/layer";
import type { CorrelogramFields } from "../../hub/fields";
import { el } from "../../ui/dom";
import { formatCount, formatFixed } from "../../ui/format";
import { Change, type Mount, type Spec, View } from "../../ui/view";

/** Its marks are lags and not units, so a click sets the weights and selects nothing. */
export default class Correlogram extends View<Spec & CorrelogramFields> {
  private readonly stage = el("div", "stage lags");
  private readonly layer = new Layer();

  constructor(mount: Mount) {
    super(mount);
    this.wantHeight(230);
    this.body.append(this.stage);
    this.stage.append(this.layer.canvas);
  }

  protected draw(change: Change): void {
    if (change < Change.Layout) return;
    const { stage, theme } = this;
    const { statistic, low, high, lags, across, band, current } = this.spec;
    this.legend.show([
      { label: "Moran's I", color: theme.mark, shape: "line" },
      { label: band, color: theme.quiet },
      { label: "The weights in use", color: theme.ink, shape: "ring" },
    ]);
    const [right, bottom] = [stage.clientWidth, stage.clientHeight];
    this.layer.resize(right, bottom);
    this.layer.draw(({ context }) => {
      const every = Math.ceil((45 * lags.length) / right);
      const ticks = lags.map((name, at): Tick => [at, name]).filter(([at]) => at % every === 0);
      const up = { extent: extentOf([...statistic, ...low, ...high], 0.08, 0), title: "Moran's I" };
      const axes = Axes.within(
        context,
        { left: 0, top: 0, right, bottom },
        { extent: [-0.5, lags.length - 0.5], ticks, title: across },
        up,
      );
      const { x, y } = axes;
      axes.draw(context, theme);
      context.fillStyle = theme.quiet;
      lags.forEach((_, at) => void context.fillRect(x(at - 0.5), y(high[at]), x(1) - x(0), y(low[at]) - y(high[at])));
      axes.rule(context, "y", 0, theme.muted);
      stroke(context, theme.mark, 1.75, () => polyline(context, lags.length, x, (at) => y(statistic[at])));
      lags.forEach((_, at) => void disc(context, x(at), y(statistic[at]), 4, theme.mark));
      if (current >= 0)
        stroke(context, theme.ink, 1.5, () => context.arc(x(current), y(statistic[current]), 7, 0, 2 * Math.PI));
      this.placeButtons(axes);
    });
  }

  private placeButtons({ x, box }: Axes): void {
    const { hub, stage } = this;
    const { statistic, p, pairs, lags, current } = this.spec;
    while (stage.children.length > lags.length + 1) stage.lastChild?.remove();
    lags.forEach((name, at) => {
      const button = (stage.children[at + 1] ?? stage.appendChild(el("button"))) as HTMLButtonElement;
      const about = `Lag ${name}: I ${formatFixed(statistic[at])}, p ${formatFixed(p[at])}, ${formatCount(pairs[at])} pairs`;
      button.title = button.ariaLabel = about + (hub.hasKernel ? ". Click to make it the weights" : "");
      Object.assign(button, { disabled: !hub.hasKernel, ariaCurrent: String(at === current) });
      button.style.cssText = `left: ${x(at - 0.5)}px; top: ${box.top}px; width: ${x(1) - x(0)}px; height: ${box.bottom - box.top}px`;
      button.onclick = () => this.model.send?.({ type: "choose", value: at });
    });
  }
}
