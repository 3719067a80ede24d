import type { Mount } from "../core/view";
import box_plot from "./box_plot";
import calendar from "./calendar";
import cartogram from "./cartogram";
import cartogram_map from "./cartogram_map";
import cartogram_tests from "./cartogram_tests";
import cluster_map from "./cluster_map";
import histogram from "./histogram";
import hotspot_history from "./hotspot_history";
import hotspots from "./hotspots";
import map from "./map";
import moran_matrix from "./moran_matrix";
import moran_scatter from "./moran_scatter";
import movie from "./movie";
import parallel from "./parallel";
import scatter from "./scatter";
import scrubber from "./scrubber";
import significance_map from "./significance_map";
import spread from "./spread";
import spread_density from "./spread_density";
import spread_index from "./spread_index";
import spread_intensity from "./spread_intensity";
import spread_tree from "./spread_tree";
import strip from "./strip";
import table from "./table";
import trajectories from "./trajectories";

const VIEWS = {
  box_plot,
  calendar,
  cartogram,
  cartogram_map,
  cartogram_tests,
  cluster_map,
  histogram,
  hotspot_history,
  hotspots,
  map,
  moran_matrix,
  moran_scatter,
  movie,
  parallel,
  scatter,
  scrubber,
  significance_map,
  spread,
  spread_density,
  spread_index,
  spread_intensity,
  spread_tree,
  strip,
  table,
  trajectories,
};

export function mountView(mount: Mount): void {
  new VIEWS[mount.model.get("_kind") as keyof typeof VIEWS](mount);
}
