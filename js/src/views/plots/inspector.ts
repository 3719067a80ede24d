import { Axes, extentOf } from "../../canvas/axes";
import { Layer, polyline, stroke } from "../../canvas/layer";
import { drawReference } from "../../canvas/reference";
import { stepTicks } from "../../canvas/step-ticks";
import type { AboutUnit, InspectorFields } from "../../hub/fields";
import { combineFor, maskOf, unitsOf } from "../../hub/mask";
import { el } from "../../ui/dom";
import { formatValue, plural } from "../../ui/format";
import { type Actions, type Column, Listing } from "../../ui/listing";
import { Change, type Mount, type Spec, View } from "../../ui/view";

const CHART = 105;

function listed(columns: Column<number>[], count: number, actions?: Actions<number>): HTMLElement {
  const listing = new Listing<number>(actions);
  listing.show(columns, [...Array(count).keys()]);
  return listing.root;
}

function brief(value: number): string {
  return Number.isNaN(value)
    ? "–"
    : formatValue(Math.abs(value) < 1000 ? Number(value.toPrecision(3)) : Math.round(value));
}

export default class Inspector extends View<Spec & InspectorFields> {
  private readonly page = Object.assign(el("div", "inspection"), { tabIndex: 0 });

  constructor(mount: Mount) {
    super(mount);
    this.wantHeight(380);
    this.body.append(this.page);
  }

  protected override isBehind(): boolean {
    const { hub, spec } = this;
    const sum = unitsOf(hub.selection.value).reduce((total, unit) => total + unit, 0);
    return hub.selected !== spec.checksum[0] || sum !== spec.checksum[1] || hub.step.value !== spec.step;
  }

  protected draw(change: Change): void {
    const { unit } = this.spec;
    if (change >= Change.Layout) this.page.replaceChildren(...(unit ? this.oneUnit(unit) : this.comparison()));
  }

  private comparison(): HTMLElement[] {
    if (!this.spec.comparison) return [];
    const { names, rows } = this.spec.comparison;
    const numbers = ["Selected", "Rest", "Diff."].map((name, part) => {
      const key = (at: number) => rows[3 * at + part];
      return {
        name,
        key,
        text: (at: number) => (part < 2 || Number.isNaN(key(at)) ? brief(key(at)) : key(at).toFixed(2)),
      };
    });
    return [listed([{ name: "Variable", text: (at) => names[at] }, ...numbers], names.length)];
  }

  private oneUnit(unit: AboutUnit): HTMLElement[] {
    const { hub, theme } = this;
    const {
      values,
      variable = "",
      series,
      neighborCount,
      neighbors,
      neighborValues,
      verdict,
      reference,
      problem,
    } = unit;
    const heading = (text: string) => el("strong", "", text);
    const parts: HTMLElement[] = verdict ? [heading(verdict)] : [];
    if (reference) {
      const layer = new Layer();
      drawReference(layer, reference, this.page.clientWidth, CHART, theme);
      parts.push(layer.canvas, el("div", "note", reference.caption));
    }
    if (problem) parts.push(el("div", "note", problem));
    if (series)
      parts.push(heading(variable), this.chart(series), el("div", "note", "Dashed: the mean of its neighbors"));
    const neighborColumns: Column<number>[] = [{ name: "Unit", text: (at) => hub.name(neighbors[at]) }];
    if (neighborValues)
      neighborColumns.push({ name: "Value", key: (at) => neighborValues[at], text: (at) => brief(neighborValues[at]) });
    const actions: Actions<number> = {
      click: (at, event) => this.choose(maskOf(hub.count, [neighbors[at]]), combineFor(event)),
      hover: (at) => hub.hovered.set(at === undefined ? -1 : neighbors[at]),
    };
    parts.push(heading(plural(neighborCount, "neighbor")));
    if (neighborCount) parts.push(listed(neighborColumns, neighbors.length, actions));
    const valueColumns: Column<number>[] = ["Variable", "Value"].map((name, part) => ({
      name,
      text: (at) => values[at][part],
    }));
    return [...parts, heading("Values"), listed(valueColumns, values.length)];
  }

  private chart([own, around]: Float64Array[]): HTMLElement {
    const { hub, theme } = this;
    const [layer, right] = [new Layer(), this.page.clientWidth];
    layer.resize(right, CHART);
    layer.draw(({ context }) => {
      const across = {
        extent: extentOf([0, own.length - 1], 0.01),
        ticks: stepTicks(context, hub.steps.value, right - 60),
      };
      const axes = Axes.within(context, { left: 0, top: 0, right, bottom: CHART }, across, {
        extent: extentOf([...own, ...around]),
      });
      axes.draw(context, theme);
      axes.rule(context, "x", this.spec.step, theme.ink, []);
      const trace = (values: Float64Array) => () =>
        polyline(context, values.length, axes.x, (at) => axes.y(values[at]));
      stroke(context, theme.muted, 1.25, trace(around), [4, 3]);
      stroke(context, theme.accent, 1.75, trace(own));
    });
    return layer.canvas;
  }
}
