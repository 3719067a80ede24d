// Written by scripts/content_types.py from the TypedDicts in Python. Change those, and run `make types`.

import type { Numbers } from "./model";

export interface HeadlineText {
  text: string;
  detail: string;
}

/** What every view is sent, beside the fields of its kind. */
export interface Envelope {
  title: string;
  note: string;
  timed: boolean;
  first: number;
  /** An array that changes with time holds so many rows, from the step `first` on. */
  frames: number;
  /** Of a map: the hub's trait that holds its shapes. */
  shapesName: string | null;
  headline?: HeadlineText;
}

/** A far-flung part that has been moved. */
export interface Inset {
  /** Its left, top, right and bottom. */
  box: number[];
  scale: number;
}

/** Coordinates start at zero, with y down and the longer side 1. */
export interface Geometry {
  kind: "point" | "line" | "polygon";
  xy: Float32Array;
  /** Where each ring or line starts among the vertices. */
  paths: Int32Array;
  /** Where each unit starts among the paths. */
  units: Int32Array;
  centers: Float32Array;
  size: [number, number];
  /** The left and top edges and the longer side, in the units of the projection. */
  frame: [number, number, number];
  /** Whether those units are meters, and true enough for a scale bar. */
  hasScale?: boolean;
  insets?: Inset[];
  /** The box of all but the far-flung parts, where those lie in their true places. */
  body?: number[];
}

export interface TileSource {
  /** With {z}, {x} and {y}. */
  url: string;
  /** Plain text. */
  attribution: string;
  /** The zooms that it has, where zoom 0 is one tile for the world. */
  shallowest: number;
  deepest: number;
  /** What its {z} is more than that zoom. */
  zoomShift: number;
  /** Whether its rows count from the south. */
  tms: boolean;
}

export interface TileGrid {
  first: number;
  last: number;
  count: number;
  /** Where each node lies on the tiles' world, whose side is 1. NaN off the globe. */
  places: Float64Array;
}

export interface Basemap extends TileSource {
  /** Over the map. The finer grid is first. */
  grids: TileGrid[];
}

export interface CartogramFields extends OnRateMap {
  shapes: Geometry;
  breaks: Float64Array;
}

export interface InverseGrid {
  origin: number;
  pitch: number;
  columns: number;
  rows: number;
  /** Where each node of a grid over the cartogram lies on this map. */
  places: Float32Array;
}

export interface CartogramMapFields extends OnRateMap {
  inverse: InverseGrid;
}

export interface RateSquare {
  rate: number;
  color: string;
}

export interface CartogramTestsFields extends HasRates {
  /** For each district: area, first moments and polar moment on the cartogram. */
  moments: Float64Array;
  /** The classes above the overall rate, each by its lowest rate. */
  squares: RateSquare[];
}

export interface RateTestSettings {
  kind: "a_priori" | "scan";
  alpha: number;
}

export interface FoundCluster {
  units: Int32Array;
  p: number;
}

export interface HasRates {
  /** Views of one group share the scan window and the test. */
  group: string;
  per: number;
  settings: RateTestSettings;
  cases: Float64Array;
  population: Float64Array;
  /** Then the population is the expected cases, and a rate is a ratio. */
  isExpected: boolean;
  /** Whether Kulldorff's scan is run. */
  scans: boolean;
  found: FoundCluster[];
}

export interface OnRateMap extends OnMap, HasRates, HasClasses, HasTips {
  clusters: Geometry | null;
}

export interface ScanCluster {
  units: Int32Array;
  place: string;
  cases: number;
  expected: number;
  /** There is none where nobody outside has the disease. */
  risk: number | null;
  p: number;
}

export interface ScanListFields {
  clusters: ScanCluster[];
}

/** A class for each frame and unit, with its legend. */
export interface Classes {
  codes: Uint8Array;
  colors: string[];
  /** One row, or one for each frame. A class that cannot occur has no label. */
  labels: string[][];
  /** The classes that the legend lists. */
  listed: number[];
  /** Each class's greatest count at any step. */
  most: number[];
  /** The classes that lie beneath the others where marks overlap. */
  beneath: number[];
  /** So many classes, from the first, make a scale. */
  ordered: number;
  /** Whether the legend has the counts. */
  counted: boolean;
  /** Where a dark page needs others, so that the strongest is the brightest. */
  darkColors?: string[];
  /** The classes whose marks are not drawn. */
  hidden?: number[];
  /** A second cue beside color, for each class: one of js/src/ui/textures.ts. */
  textures?: number[];
  /** A remark beside each class's count. */
  remarks?: string[];
}

export interface HasClasses {
  classes: Classes;
}

/** A row of the tooltip. */
export interface TipRow {
  label: string;
  values: Numbers;
  /** Whether its numbers take no separators. */
  plain: boolean;
}

export interface HasTips {
  tips: TipRow[];
}

/** A dot for each unit. */
export interface HasXY {
  x: Numbers;
  y: Numbers;
  across: string;
  up: string;
  /** Whether x and y are logarithms. */
  logs: [boolean, boolean];
}

export interface HasTrack {
  /** A value for each step, drawn along the time slider. */
  track: Float64Array;
  measure: string;
}

/** What says where a map is. */
export interface HasSurroundings {
  tiles?: Basemap;
  outlines?: Geometry | null;
  opacity?: number | null;
}

export interface Neighbors {
  /** Where each unit's neighbors start among the `units`. */
  starts: Int32Array;
  units: Int32Array;
}

/** Many shades in place of the classes' few colors, and no borders. */
export interface Surface {
  /** For each frame and unit, its shade. */
  levels: Uint8Array;
  colors: string[];
  /** Of a line in each shade, beside the usual width. */
  widths: number[];
}

/** What any single map can show. */
export interface OnMap extends HasSurroundings {
  asPoints?: boolean;
  /** Maps with the same link pan and zoom together. */
  link?: string | null;
  /** The id of the ipyleaflet map that hosts this one. */
  host?: string | null;
  /** For each frame and unit, the number to write on it, such as its episode's. */
  regions?: Int32Array;
  outlinesRegions?: boolean;
  surface?: Surface;
  showsGraph?: boolean;
  neighbors?: Neighbors | null;
}

/** A reference distribution. */
export interface Reference {
  title: string;
  caption: string;
  counts: Int32Array;
  edges: Float64Array;
  observed: number;
}

export interface HistogramFields {
  values: Numbers;
  /** Each unit's bin; `binCount` for a missing value. */
  bins: Uint8Array;
  binCount: number;
  edges: Float64Array;
  across: string;
  /** Whether the edges are logarithms. */
  log: boolean;
  /** Whether they lie halfway between whole numbers. */
  whole: boolean;
}

export interface CalendarFields extends OfOnePlace {
  /** Each step's cell. */
  rows: Int32Array;
  columns: Int32Array;
  rowNames: string[];
  columnNames: string[];
}

export interface HeldPlaces {
  reasons: string[];
  reasonOf: Int32Array;
  /** Unit after unit. */
  arrays: Record<string, Numbers | Int8Array>;
}

export interface OfOnePlace {
  /** Every unit's data, unless it must be asked for. */
  held: HeldPlaces | null;
  variable: string;
  /** Which unit to prefer when several are selected, or none. */
  interest: Float64Array;
  /** Each step's slice, or -1. */
  sliceOf: Int32Array;
  /** Of the levels, from the coldest. */
  colors: string[];
  darkColors: string[];
  labels: string[];
}

export interface Episode {
  name: string;
  place: string;
  sentence: string;
  isHigh: boolean;
  start: number;
  /** There is none if the variable does not change with time. */
  peak: number | null;
  units: Int32Array;
  /** At each step from `start` to its end: its cases or, for values, its number of units. */
  sizes: number[];
}

export interface EpisodeColumn {
  name: string;
  texts: string[];
  /** To sort a column of numbers or dates by. */
  keys: Float64Array | null;
}

export interface HasEpisodes {
  /** What one is called, for the clusters of a scan and alarms are shown in the same way. */
  noun: string;
  episodes: Episode[];
  /** In which they are listed. */
  order: number[];
  columns: EpisodeColumn[];
  /** Of high and of low episodes. */
  colors: string[];
  /** What to say in place of the episodes. */
  verdict: string;
}

/** For each episode and step. */
export interface Curves {
  /** The cases in its units or, for values, their mean. */
  observed: Float64Array;
  /** The cases expected, or the mean of the other units. */
  expected: Float64Array;
}

export type EpisodeListFields = HasEpisodes;

export interface EpisodeMapFields extends OnMap, HasClasses {
  tips?: TipRow[];
}

export interface EpisodesInTime extends HasEpisodes {
  /** Once the search is done. */
  curves: Curves | null;
  /** Then the track is the epidemic curve, and the episodes' cases are drawn on it. */
  ofCounts: boolean;
  hidesTrack: boolean;
}

export interface ScrubberFields extends HasTrack {
  found?: EpisodesInTime;
}

/** The same, with more room for the episodes. */
export type TimelineFields = ScrubberFields;

export interface HotspotHistoryFields extends OfOnePlace {
  /** For 10%, 5% and 1%, the largest p that passes in each slice. */
  cutoffs: Float64Array[];
}

export type HotspotsFields = OnMap & HasClasses & HasTips;

export type HotspotLevelsFields = OnMap & HasClasses & HasTips;

export type ClusterMapFields = OnLocalMap;

export interface ConditionalMapFields extends HasSurroundings, HasClasses, HasTips {
  /** Each unit's map, row by row from the bottom. */
  facets: Uint8Array;
  /** For each frame. */
  columnNames: string[][];
  rowNames: string[][];
  across: string;
  up: string;
}

/** The map of a local test. */
export type OnLocalMap = OnMap & HasClasses & HasTips;

export interface MapFields extends OnMap, HasClasses {
  tips?: TipRow[];
}

/** The same, on an ipyleaflet map of the user's. */
export type LayerFields = MapFields;

export interface MovieFields extends OnMap, HasClasses, HasTips {
  values: Numbers;
  /** The units from lowest to highest, with the missing ones last. */
  order: Int32Array;
  cumulative: boolean;
}

export type SignificanceMapFields = OnLocalMap;

export type WeightsMapFields = OnMap & HasClasses & HasTips;

export interface BoxPlotFields extends HasTips {
  values: Numbers;
  /** For each frame: the lower whisker, the quartiles, the upper whisker and the mean. */
  summary: Float64Array;
  across: string;
  classes?: Classes;
}

export interface CorrelogramFields {
  statistic: Float64Array;
  /** The ends of the band of chance. */
  low: Float64Array;
  high: Float64Array;
  p: Float64Array;
  pairs: Float64Array;
  lags: string[];
  across: string;
  band: string;
  /** The lag that is the Explorer's weights, or -1. */
  current: number;
}

export interface Comparison {
  names: string[];
  /** Each variable's mean for the selected and for the rest, and their difference. */
  rows: Float64Array;
}

export interface AboutUnit {
  /** Each variable's name, and its value as text. */
  values: [string, string][];
  neighborCount: number;
  neighbors: Int32Array;
  variable?: string;
  neighborValues?: Float64Array;
  /** Its own, and the mean of its neighbors'. */
  series?: [Float64Array, Float64Array];
  verdict?: string;
  reference?: Reference;
  /** Why some of those are lacking. */
  problem?: string;
}

export interface InspectorFields {
  /** The number and the sum of the selected units that it was made for. */
  checksum: [number, number];
  step: number;
  /** If one is selected. */
  unit?: AboutUnit;
  /** If many are. */
  comparison?: Comparison;
}

export interface MoranCell {
  z: Float32Array;
  lag: Float32Array;
}

export interface MoranMatrixFields extends HasTips {
  names: string[];
  /** Row by row: a column's variable against a row's lag. */
  cells: MoranCell[];
}

export interface MoranScatterFields extends HasTips {
  z: Float32Array;
  lag: Float32Array;
  across: string;
  up: string;
  /** Whether the selected units' ways through time are drawn. */
  paths: boolean;
  classes?: Classes;
}

/** Each row of the tooltip is an axis. */
export type ParallelFields = HasTips;

export type ScatterFields = HasXY & HasTips;

export interface TableColumn {
  name: string;
  values: Numbers;
  /** Of a column of text, whose values are places among these. */
  words: string[] | null;
  /** Whether its numbers take no separators. */
  plain: boolean;
}

export interface TableFields {
  columns: TableColumn[];
  selectedFirst: boolean;
}

export interface Lineage {
  parents: Int32Array;
  /** A parent comes before its children. */
  order: Int32Array;
}

/** Each comes after the one that holds it. */
export interface Subareas {
  shapes: Geometry;
  /** The event that each lies around. */
  owners: Int32Array;
  /** Its first step. */
  since: Int32Array;
}

export interface SpreadFields extends OnMap, HasClasses, Lineage {
  areas: Subareas;
  window: Geometry;
}

export interface DensityGrid {
  /** For each frame, each cell's level; 0 is none. */
  levels: Uint8Array;
  columns: number;
  rows: number;
  origin: [number, number];
  cell: number;
}

export interface SpreadDensityFields extends OnMap {
  grid: DensityGrid;
  colors: string[];
  /** For each frame. */
  labels: string[][];
  window: Geometry;
}

export type SpreadIndexFields = HasXY & HasClasses & HasTips & Lineage;

export interface SpreadIntensityFields {
  estimate: Float64Array;
  se: Float64Array;
  /** Each event's step. */
  places: Int32Array;
}

export interface SpreadTransitionsFields {
  /** Each event's ancestor among the first events, or -1. */
  founders: Int32Array;
  /** The step of each that is a descendant, or -1. */
  places: Int32Array;
}

export interface SpreadTreeFields extends Lineage {
  /** For each leaf and then each merger: its place across, its height, its first and last leaf. */
  nodes: Float64Array;
  /** The height at which each node's stem ends. */
  tops: Float64Array;
  /** The two nodes of each merger. */
  children: Int32Array;
  /** The event at each place. */
  leaves: Int32Array;
}

export interface StripFields extends HasSurroundings, HasClasses, HasTips {
  /** The steps shown. Each is a frame of the arrays. */
  steps: number[];
  /** Classes below this are significant. */
  clusters: number;
  /** The two ends of each step's histogram. */
  ranges: string[][];
  bins: Uint8Array;
  binCount: number;
}

export interface TrajectoriesFields {
  /** Every step's values. */
  cube: Numbers;
  up: string;
  log: boolean;
}

export interface TransitionsFields {
  names: string[];
  counts: Int32Array;
  /** For each unit, a bit for each of the 16 moves that it made. */
  made: Int32Array;
}

export interface FieldsByKind {
  box_plot: BoxPlotFields;
  calendar: CalendarFields;
  cartogram: CartogramFields;
  cartogram_map: CartogramMapFields;
  cartogram_tests: CartogramTestsFields;
  cluster_map: ClusterMapFields;
  conditional_map: ConditionalMapFields;
  correlogram: CorrelogramFields;
  episode_list: EpisodeListFields;
  episode_map: EpisodeMapFields;
  histogram: HistogramFields;
  hotspot_history: HotspotHistoryFields;
  hotspot_levels: HotspotLevelsFields;
  hotspots: HotspotsFields;
  inspector: InspectorFields;
  layer: LayerFields;
  map: MapFields;
  moran_matrix: MoranMatrixFields;
  moran_scatter: MoranScatterFields;
  movie: MovieFields;
  parallel: ParallelFields;
  scan_list: ScanListFields;
  scatter: ScatterFields;
  scrubber: ScrubberFields;
  significance_map: SignificanceMapFields;
  spread: SpreadFields;
  spread_density: SpreadDensityFields;
  spread_index: SpreadIndexFields;
  spread_intensity: SpreadIntensityFields;
  spread_transitions: SpreadTransitionsFields;
  spread_tree: SpreadTreeFields;
  strip: StripFields;
  table: TableFields;
  timeline: TimelineFields;
  trajectories: TrajectoriesFields;
  transitions: TransitionsFields;
  weights_map: WeightsMapFields;
}
