import { Layer } from "../../canvas/layer";
import type { Point } from "../../canvas/region";
import { followPress } from "../../canvas/touch";
import type { OfOnePlace } from "../../hub/fields";
import type { Numbers } from "../../hub/model";
import { el, setText } from "../../ui/dom";
import { formatValue } from "../../ui/format";
import { Change, type Mount, type Spec, View } from "../../ui/view";

/** One unit's arrays, a value a slice (but `values`, which has one a step), and the sentence about it. */
export type Place = { reason: string; level: Int8Array; z: Float32Array; p: Float32Array; values: Numbers };

/** A view of one unit through time: the hovered one, or else the most eventful of the selected. */
export abstract class PlaceView<S extends Spec & OfOnePlace> extends View<S> {
  private readonly stage = el("div", "stage");
  private readonly layer = new Layer();
  private readonly sentence = el("div", "sentence");
  private unit = -1;
  private place?: Place;

  constructor(mount: Mount) {
    super(mount);
    const { hub, stage } = this;
    this.body.before(this.sentence);
    this.body.append(stage);
    stage.append(this.layer.canvas);
    const stepUnder = (event: PointerEvent) => this.stepAt([event.offsetX, event.offsetY]);
    stage.onpointerdown = stage.onpointermove = (event) => {
      const step = stepUnder(event);
      stage.title =
        step in hub.steps.value && this.place
          ? `${hub.steps.value[step]}: ${formatValue(this.place.values[step])}`
          : "";
    };
    followPress(stage, (event) => {
      const step = stepUnder(event);
      if (step >= 0) hub.seek(step);
    });
    Object.assign(stage, { tabIndex: 0, role: "application", ariaLabel: "History. The arrow keys change the step" });
    stage.onkeydown = (event) => {
      const step = hub.step.value + ({ ArrowLeft: -1, ArrowRight: 1 }[event.key] ?? Number.NaN);
      if (!(step in hub.steps.value)) return;
      event.preventDefault();
      hub.seek(step);
    };
    hub.hovered.watch(() => this.invalidate(Change.Pointer), this.signal);
  }

  protected abstract preferredHeight(width: number): number;
  protected abstract paint(layer: Layer, place: Place, width: number, height: number): void;
  /** The step at a point, or -1. A click goes to it. */
  protected abstract stepAt(point: Point): number;

  protected colorOf(level: number): string {
    const { colors, darkColors } = this.spec;
    return (this.theme.name === "dark" ? darkColors : colors)[level + 3].replace("quiet", this.theme.quiet);
  }

  protected override respecified(): void {
    this.unit = -1;
  }

  override title(): [string, string] {
    return [this.unit < 0 ? this.spec.title : `${this.spec.title}: ${this.hub.name(this.unit)}`, ""];
  }

  protected draw(change: Change): void {
    const { stage, layer } = this;
    const unit = this.focus();
    if (unit !== this.unit) this.turnTo(unit);
    if (change >= Change.Layout) {
      this.wantHeight(this.preferredHeight(this.body.clientWidth));
      this.legend.show(this.spec.labels.map((label, at) => ({ label, color: this.colorOf(at - 3), ordered: true })));
      layer.resize(stage.clientWidth, stage.clientHeight);
    }
    this.retitle();
    const { place } = this;
    setText(this.sentence, place?.reason ?? (this.hub.hasKernel ? "Waiting for the kernel…" : "This needs a kernel."));
    this.sentence.title = place?.reason ?? "";
    layer.draw(() => place && this.paint(layer, place, stage.clientWidth, stage.clientHeight));
  }

  private focus(): number {
    const { hub } = this;
    if (hub.hovered.value >= 0) return hub.hovered.value;
    const { interest } = this.spec;
    let best = -1;
    for (let unit = 0; unit < hub.count; unit++) {
      if ((!hub.selected || hub.selection.value[unit]) && (best < 0 || interest[unit] > interest[best])) best = unit;
    }
    return best;
  }

  private turnTo(unit: number): void {
    const { held } = this.spec;
    [this.unit, this.place] = [unit, undefined];
    if (!held) {
      this.ask<Place>({ unit }, (place) => {
        this.place = place;
        this.invalidate(Change.Pointer);
      });
      return;
    }
    const rows = Object.entries(held.arrays).map(([name, array]) => {
      const length = array.length / this.hub.count;
      return [name, array.subarray(unit * length, (unit + 1) * length)];
    });
    this.place = { reason: held.reasons[held.reasonOf[unit]], ...Object.fromEntries(rows) };
  }
}
