import type { FieldsByKind } from "../hub/fields";
import type { Mount, Spec } from "../ui/view";
import cartogram from "./disease/cartogram";
import cartogram_map from "./disease/cartogram_map";
import cartogram_tests from "./disease/cartogram_tests";
import scan_list from "./disease/scan_list";
import calendar from "./hotspots/calendar";
import episode_list from "./hotspots/episode_list";
import hotspot_history from "./hotspots/hotspot_history";
import hotspots from "./hotspots/hotspots";
import timeline from "./hotspots/timeline";
import cluster_map from "./maps/cluster_map";
import conditional_map from "./maps/conditional_map";
import map from "./maps/map";
import movie from "./maps/movie";
import significance_map from "./maps/significance_map";
import box_plot from "./plots/box_plot";
import correlogram from "./plots/correlogram";
import histogram from "./plots/histogram";
import inspector from "./plots/inspector";
import moran_matrix from "./plots/moran_matrix";
import moran_scatter from "./plots/moran_scatter";
import parallel from "./plots/parallel";
import scatter from "./plots/scatter";
import table from "./plots/table";
import spread from "./spread/spread";
import spread_density from "./spread/spread_density";
import spread_index from "./spread/spread_index";
import spread_intensity from "./spread/spread_intensity";
import spread_transitions from "./spread/spread_transitions";
import spread_tree from "./spread/spread_tree";
import strip from "./time/strip";
import trajectories from "./time/trajectories";
import transitions from "./time/transitions";

const VIEWS = {
  box_plot,
  calendar,
  cartogram,
  cartogram_map,
  cartogram_tests,
  cluster_map,
  episode_list,
  episode_map: map,
  conditional_map,
  correlogram,
  spread_transitions,
  transitions,
  histogram,
  inspector,
  scan_list,
  weights_map: map,
  hotspot_history,
  hotspot_levels: hotspots,
  hotspots,
  layer: map,
  map,
  moran_matrix,
  moran_scatter,
  movie,
  parallel,
  scatter,
  scrubber: timeline,
  significance_map,
  spread,
  spread_density,
  spread_index,
  spread_intensity,
  spread_tree,
  strip,
  table,
  timeline,
  trajectories,
};

type Kind = keyof FieldsByKind;
type Needed<K extends Kind> = InstanceType<(typeof VIEWS)[K]>["spec"];

/** This compiles only if every kind has a class, and Python sends each class the fields that it needs. */
const CHECKED: { [K in Kind]: Spec & FieldsByKind[K] extends Needed<K> ? (typeof VIEWS)[K] : never } = VIEWS;

export function mountView(mount: Mount): void {
  new CHECKED[mount.model.get("_kind") as Kind](mount);
}
