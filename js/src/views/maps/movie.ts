import { GeoPlot } from "../../geo/geo-plot";
import type { MovieFields } from "../../hub/fields";
import { maskOf } from "../../hub/mask";
import { checkbox, el, setText, slider } from "../../ui/dom";
import { formatCount, formatValue } from "../../ui/format";
import { Player } from "../../ui/player";
import type { Mount, Spec } from "../../ui/view";

const LONGEST_MS = 20_000;
const SHORTEST_TICK_MS = 40;

/** Lights the units up in order of value by selecting them, so that every other view plays along. */
export default class Movie extends GeoPlot<Spec & MovieFields> {
  private cumulative = this.spec.cumulative;
  private readonly readout = el("span", "readout", "Lowest to highest");
  private readonly position = slider("Rank", this.hub.count, 0, (rank) => this.light(rank));

  constructor(mount: Mount) {
    super(mount);
    const { count } = this.hub;
    const tick = Math.max(SHORTEST_TICK_MS, Math.min(400, LONGEST_MS / count));
    const start = () => {
      if (this.position.valueAsNumber >= this.ranked().length) this.light(0);
      return tick;
    };
    const advance = () => this.light(this.position.valueAsNumber + Math.ceil((count * tick) / LONGEST_MS - 1e-9));
    const toggle = checkbox("Cumulative", this.cumulative, (checked) => {
      this.cumulative = checked;
      this.light(this.position.valueAsNumber);
    });
    const player = new Player(start, advance, this.signal);
    this.body.after(el("div", "controls", player.button, this.position, toggle, this.readout));
  }

  private ranked(): Int32Array {
    const values = this.now(this.spec.values);
    return this.now(this.spec.order).filter((unit) => !Number.isNaN(values[unit]));
  }

  /** Whether there are more to come. */
  private light(wanted: number): boolean {
    const { hub } = this;
    const ranked = this.ranked();
    const rank = Math.min(wanted, ranked.length);
    this.position.value = String(rank);
    hub.select(maskOf(hub.count, ranked.subarray(this.cumulative ? 0 : Math.max(0, rank - 1), rank)));
    const unit = ranked[rank - 1];
    const value = () => formatValue(this.now(this.spec.values)[unit]);
    setText(
      this.readout,
      rank ? `${formatCount(rank)} of ${formatCount(ranked.length)}: ${hub.name(unit)}, ${value()}` : "",
    );
    return rank < ranked.length;
  }
}
