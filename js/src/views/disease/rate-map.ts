import type { Tool } from "../../canvas/brush";
import { type Box, type Context, type Layer, stroke } from "../../canvas/layer";
import type { Point } from "../../canvas/region";
import { Drawing } from "../../geo/drawing";
import { GeoPlot } from "../../geo/geo-plot";
import { Shapes } from "../../geo/shapes";
import type { FoundCluster, HasRates, OnRateMap } from "../../hub/fields";
import type { Hub } from "../../hub/hub";
import { type Mask, maskWhere } from "../../hub/mask";
import { Store } from "../../hub/store";
import { formatP } from "../../ui/format";
import type { Entry } from "../../ui/legend";
import type { Tip } from "../../ui/tooltip";
import { Change, type Mount, type Spec } from "../../ui/view";
import { RateTest } from "./rate-test";

export interface ScanWindow {
  /** On the cartogram, in its shapes' coordinates. */
  box: Box;
  /** Of the part that lies on land. */
  population: number;
  rate: number;
}

/** What the three views of one cartogram share in the browser. */
export class Rates {
  readonly test: Store<RateTest>;
  readonly windowPopulation: Store<number>;
  readonly window = new Store<ScanWindow | undefined>(undefined);
  /** Square pixels for one person, at the cartogram's zoom. */
  readonly pixelsEach = new Store(0);
  readonly showClusters = new Store(true);
  private outlined?: { test: RateTest; mask: Mask };

  private constructor(private readonly spec: HasRates) {
    const [cases, population] = [spec.cases, spec.population].map((values) => values.reduce((a, b) => a + b));
    this.test = new Store(
      new RateTest(cases / population, population, spec.settings.kind, spec.settings.alpha, spec.isExpected),
    );
    this.windowPopulation = new Store(Number((population / 25).toPrecision(2)));
  }

  static of(hub: Hub, spec: HasRates): Rates {
    return hub.channel(spec.group, new Rates(spec)).value;
  }

  p(unit: number): number {
    const { cases, population } = this.spec;
    return this.test.value.pOfCases(cases[unit], population[unit]);
  }

  get significant(): Mask {
    const test = this.test.value;
    if (this.outlined?.test !== test) {
      this.outlined = { test, mask: maskWhere(this.spec.cases.length, (unit) => this.p(unit) <= test.alpha) };
    }
    return this.outlined.mask;
  }
}

/** The scan's cluster that is just these units. It was found by looking, so the scan's p is the only one for it. */
export function clusterOf({ found }: HasRates, units: ArrayLike<number>): FoundCluster | undefined {
  return found.find((each) => each.units.length === units.length && each.units.every((unit, at) => unit === units[at]));
}

const CLUSTER = "#1b9e4b";

/** Districts by rate, with the significant ones, Kulldorff's clusters and the scan window outlined. */
export abstract class RateMap<S extends Spec & OnRateMap> extends GeoPlot<S> {
  protected readonly rates = Rates.of(this.hub, this.spec);
  private clusters = this.spec.clusters && new Shapes(this.spec.clusters);

  constructor(mount: Mount, tools?: Tool[]) {
    super(mount, tools);
    const { rates, signal } = this;
    for (const store of [rates.test, rates.showClusters]) store.watch(() => this.invalidate(Change.Selection), signal);
    rates.window.watch(() => this.invalidate(Change.Pointer), signal);
  }

  protected abstract traceWindow(context: Context, window: ScanWindow): void;

  /** The scan ends after the first paint. */
  protected override respecified(): void {
    this.clusters = this.spec.clusters && new Shapes(this.spec.clusters);
  }

  protected override annotate(layer: Layer): Entry[] {
    const { drawing, clusters, rates } = this;
    const { context } = layer;
    const { significant } = rates;
    if (drawing && clusters && rates.showClusters.value) {
      const regions = new Drawing(clusters, drawing.camera, this.bounds);
      stroke(context, CLUSTER, 3, () => {
        for (let cluster = 0; cluster < clusters.count; cluster++) regions.trace(context, cluster);
      });
    }
    const width = this.hub.count > 1000 ? 0.8 : 1.75;
    stroke(context, this.theme.found, width, () =>
      significant.forEach((is, unit) => void (is && this.outline(context, unit))),
    );
    if (rates.showClusters.value) super.annotate(layer);
    const value = `(${significant.reduce((a, b) => a + b)})`;
    return [
      {
        label: "Significant",
        color: this.theme.found,
        shape: "ring",
        value,
        longest: { value: `(${this.hub.count})` },
        choose: (how) => this.choose(significant, how),
      },
      ...(this.spec.scans ? [{ label: "Kulldorff", color: CLUSTER, shape: "ring" as const }] : []),
    ];
  }

  protected override overlay(layer: Layer): void {
    super.overlay(layer);
    const window = this.rates.window.value;
    if (!window) return;
    const { context } = layer;
    const test = this.rates.test.value;
    const isSignificant = test.p(window.rate, window.population) <= test.alpha;
    stroke(context, this.theme.paper, isSignificant ? 6 : 3, () => this.traceWindow(context, window));
    stroke(
      context,
      this.theme.ink,
      isSignificant ? 3.5 : 1.25,
      () => this.traceWindow(context, window),
      isSignificant ? [] : [4, 3],
    );
  }

  protected override tip(point: Point): Tip | undefined {
    const tip = super.tip(point);
    const p = tip ? this.rates.p(this.hub.hovered.value) : Number.NaN;
    const found = clusterOf(this.spec, [this.hub.hovered.value]);
    if (found) tip?.rows.push(["p, by the scan", formatP(found.p)]);
    else if (!Number.isNaN(p)) tip?.rows.push(["p", formatP(p)]);
    return tip;
  }
}
