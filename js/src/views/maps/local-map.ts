import { showReference } from "../../canvas/reference";
import { GeoPlot } from "../../geo/geo-plot";
import { toolButton } from "../../ui/toolbar";
import type { Mount } from "../../ui/view";

/** A map of a local test, from which a unit's own reference distribution can be opened. */
export class LocalMap extends GeoPlot {
  constructor(mount: Mount) {
    super(mount);
    if (!this.hub.hasKernel) return;
    const open = (unit: number) => (this.panel ? this.panel.inspect() : showReference(this, { unit }));
    const inspect = () => open(this.hub.selection.value.indexOf(1));
    this.addKernelTool(toolButton("reference", "Inspect the selected unit", inspect, "Or double-click a unit"));
    this.stage.addEventListener("dblclick", (event) => {
      const unit = this.pick(this.brush.locate(event));
      if (unit >= 0 && this.hub.hasKernel) open(unit);
    });
  }
}
