import type { ScanCluster, ScanListFields } from "../../hub/fields";
import { combineFor, maskOf } from "../../hub/mask";
import { formatValue } from "../../ui/format";
import { type Column, Listing } from "../../ui/listing";
import { Change, type Mount, type Spec, View } from "../../ui/view";

export default class ScanList extends View<Spec & ScanListFields> {
  private readonly listing = new Listing<ScanCluster>({
    click: ({ units }, event) => this.choose(maskOf(this.hub.count, units), combineFor(event)),
    hover: (cluster) => this.hub.outlined.set(cluster && maskOf(this.hub.count, cluster.units)),
  });

  constructor(mount: Mount) {
    super(mount);
    this.wantHeight(200);
    this.body.append(this.listing.root);
  }

  protected draw(change: Change): void {
    const { clusters } = this.spec;
    const number = (name: string, key: (cluster: ScanCluster) => number, decimals: number): Column<ScanCluster> => ({
      name,
      key,
      text: (cluster) => (Number.isFinite(key(cluster)) ? formatValue(Number(key(cluster).toFixed(decimals))) : "∞"),
    });
    const columns = [
      number("No.", (cluster) => clusters.indexOf(cluster) + 1, 0),
      { name: "Place", text: ({ place }: ScanCluster) => place },
      number("Observed", ({ cases }) => cases, 1),
      number("Expected", ({ expected }) => expected, 1),
      number("RR", ({ risk }) => risk ?? Infinity, 2),
      number("p", ({ p }) => p, 4),
    ];
    if (change >= Change.Layout) this.listing.show(columns, clusters);
    if (change >= Change.Selection)
      this.listing.mark(({ units }) => units.some((unit) => this.hub.selection.value[unit]));
  }
}
