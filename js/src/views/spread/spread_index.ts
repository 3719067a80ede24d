import { XYPlot } from "../../canvas/cloud-plot";
import type { Point, Region } from "../../canvas/region";
import type { SpreadIndexFields } from "../../hub/fields";
import type { Mask } from "../../hub/mask";
import type { Spec } from "../../ui/view";
import { withDescendants } from "./lineage";

export default class SpreadIndex extends XYPlot<Spec & SpreadIndexFields> {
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
