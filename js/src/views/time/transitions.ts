import { type Matrix, MatrixPlot } from "../../canvas/matrix-plot";
import type { TransitionsFields } from "../../hub/fields";
import { type Mask, maskWhere } from "../../hub/mask";
import type { Spec } from "../../ui/view";

export default class Transitions extends MatrixPlot<Spec & TransitionsFields> {
  protected matrix(): Matrix {
    return { rows: this.spec.names, columns: this.spec.names, counts: this.now(this.spec.counts, 16) };
  }

  protected unitsIn(isChosen: boolean[]): Mask {
    const wanted = isChosen.reduce((bits, is, move) => bits | (Number(is) << move), 0);
    const made = this.now(this.spec.made);
    return maskWhere(made.length, (unit) => (made[unit] & wanted) !== 0);
  }

  protected override selectedShares(): number[] {
    const [made, selection] = [this.now(this.spec.made), this.hub.selection.value];
    return Array.from({ length: 16 }, (_, move) => {
      let [all, selected] = [0, 0];
      for (let unit = 0; unit < made.length; unit++) {
        all += (made[unit] >> move) & 1;
        selected += (made[unit] >> move) & selection[unit];
      }
      return selected / (all || 1);
    });
  }
}
