import { type Matrix, MatrixPlot } from "../../canvas/matrix-plot";
import type { SpreadTransitionsFields } from "../../hub/fields";
import { type Mask, maskWhere } from "../../hub/mask";
import { Change, type Spec } from "../../ui/view";

/** Of the lineages that another view has selected. Brushing here chooses among their events, and leaves it as it is. */
export default class SpreadTransitions extends MatrixPlot<Spec & SpreadTransitionsFields> {
  private lineages?: Set<number>;

  protected override draw(change: Change): void {
    const { hub } = this;
    const isNew = change >= Change.Selection && (hub.author !== this.brush || !hub.selected);
    if (isNew)
      this.lineages = hub.selected
        ? new Set(this.spec.founders.filter((_, event) => hub.selection.value[event]))
        : undefined;
    super.draw(isNew ? Math.max(change, Change.Frame) : change);
  }

  protected matrix(): Matrix {
    const steps = this.hub.steps.value;
    const later = new Array<number>(steps.length).fill(0);
    this.spec.places.forEach((step, event) => {
      if (this.isCounted(event)) later[step]++;
    });
    const rows = steps.slice(0, Math.max(1, steps.length - 1));
    return {
      rows,
      columns: steps,
      counts: rows.flatMap((_, row) => later.map((count, step) => (step > row ? count : 0))),
    };
  }

  protected unitsIn(isChosen: boolean[]): Mask {
    const { length } = this.hub.steps.value;
    const steps = new Set(
      isChosen.flatMap((is, at) => (is && at % length > Math.floor(at / length) ? at % length : [])),
    );
    return maskWhere(this.hub.count, (event) => this.isCounted(event) && steps.has(this.spec.places[event]));
  }

  private isCounted(event: number): boolean {
    return this.spec.places[event] >= 0 && (this.lineages?.has(this.spec.founders[event]) ?? true);
  }
}
