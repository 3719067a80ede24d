import { XYPlot, type XYSpec } from "../core/cloud-plot";
import { type Lineage, withDescendants } from "../core/lineage";
import type { Mask } from "../core/mask";
import type { Point, Region } from "../core/region";

export default class SpreadIndex extends XYPlot<XYSpec & Lineage> {
  protected override preferredHeight(): number {
    return 210;
  }

  override clicked(point: Point): Mask {
    return withDescendants(super.clicked(point), this.spec);
  }

  override within(region: Region): Mask {
    return withDescendants(super.within(region), this.spec);
  }
}
