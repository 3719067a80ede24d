import { XYPlot, type XYSpec } from "../../canvas/cloud-plot";
import type { Point, Region } from "../../canvas/region";
import type { Mask } from "../../hub/mask";
import { type Lineage, withDescendants } from "./lineage";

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
