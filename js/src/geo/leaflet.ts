/**
 * Hosting a map in ipyleaflet. This is the only module that knows its private parts: that a map model's
 * `views` each have the Leaflet map as `obj`. pyproject.toml bounds its version for that reason.
 */

import type { Box } from "../canvas/layer";
import type { Plot } from "../canvas/plot";
import type { Model } from "../hub/model";
import { el, keepKeys, setText } from "../ui/dom";
import { applyTheme } from "../ui/theme";
import { Change } from "../ui/view";
import type { Navigation } from "./navigation";
import type { Camera, Shapes } from "./shapes";
import { tileTrouble } from "./tiles";

interface XY {
  x: number;
  y: number;
}

interface LeafletMap {
  getContainer(): HTMLElement;
  getPane(name: string): HTMLElement;
  getSize(): XY;
  getZoom(): number;
  getPixelOrigin(): XY;
  containerPointToLayerPoint(point: [number, number]): XY;
  unproject(point: [number, number], zoom: number): unknown;
  fitBounds(corners: unknown[], options: object): void;
  on(events: string, listener: () => void): void;
  off(events: string, listener: () => void): void;
}

interface MapModel {
  views: Record<string, Promise<{ obj?: LeafletMap }>>;
}

const EQUATOR = 2 * Math.PI * 6_378_137;
/** The zoom at which explorer/leaflet.py opens a map that is yet to be fitted to the data. */
const UNFITTED = 0.75;

export class LeafletHost implements Navigation {
  private map?: LeafletMap;
  private shapes?: Shapes;

  constructor(
    private readonly plot: Plot,
    model: Model,
    mapId: string,
  ) {
    plot.root.classList.add("stw-hosted");
    void model.widget_manager?.get_model(mapId).then((found) => this.find(found as MapModel));
  }

  camera(shapes: Shapes): Camera {
    const { map } = this;
    if (!map) return { scale: 1, x: 0, y: 0 };
    this.shapes = shapes;
    if (map.getZoom() === UNFITTED && map.getSize().x) this.show(undefined);
    applyTheme(this.plot.stage, this.plot.theme);
    const corner = map.containerPointToLayerPoint([0, 0]);
    // Moved in the same frame as it is redrawn. In between it travels with its pane.
    Object.assign(this.plot.stage.style, {
      transform: `translate(${corner.x}px, ${corner.y}px)`,
      visibility: "",
    });
    const perMeter = (256 * 2 ** map.getZoom()) / EQUATOR;
    const [left, top, side] = shapes.geometry.frame;
    const origin = map.getPixelOrigin();
    return {
      scale: side * perMeter,
      x: (EQUATOR / 2 + left) * perMeter - origin.x - corner.x,
      y: (EQUATOR / 2 - top) * perMeter - origin.y - corner.y,
    };
  }

  /** Fill the map beside the legend with a box, or with the main body of the data. */
  show(box: Box | undefined): void {
    const [map, geometry] = [this.map, this.shapes?.geometry];
    if (!map || !geometry) return;
    const [left, top, side] = geometry.frame;
    const [x0, y0, x1, y1] = box
      ? [box.left, box.top, box.right, box.bottom]
      : (geometry.body ?? [0, 0, ...geometry.size]);
    const place = (x: number, y: number) =>
      map.unproject([256 * (0.5 + (left + side * x) / EQUATOR), 256 * (0.5 - (top - side * y) / EQUATOR)], 0);
    const legend = Math.min(this.plot.root.offsetWidth + 20, map.getSize().x / 4);
    const padding = { paddingTopLeft: [10, 10], paddingBottomRight: [legend, 10] };
    map.fitBounds([place(x0, y0), place(x1, y1)], { ...padding, animate: false, maxZoom: 17 });
  }

  /** A map may be displayed many times. Ours is the one that our control is put into, a little later. */
  private async find(model: MapModel): Promise<void> {
    const { root, signal } = this.plot;
    while (!signal.aborted) {
      const views = await Promise.all(Object.values(model.views));
      const map = views.find(({ obj }) => obj?.getContainer().contains(root))?.obj;
      if (map) return this.attach(map);
      await new Promise((resume) => setTimeout(resume, 50));
    }
  }

  private attach(map: LeafletMap): void {
    const { plot } = this;
    const { stage, brush } = plot;
    this.map = map;
    stage.classList.add("stw-pane");
    keepKeys(stage);
    stage.tabIndex = 0;
    map.getPane("mapPane").append(stage);
    // While brushing, Leaflet must not take the drag or the keys for its own.
    for (const type of ["pointerdown", "mousedown", "touchstart", "dblclick"]) {
      stage.addEventListener(type, (event) => event.stopPropagation());
    }
    stage.addEventListener("keydown", (event) => {
      if (event.key === "Escape") plot.choose(new Uint8Array(plot.hub.count));
    });
    const moved = () => {
      const { x, y } = map.getSize();
      Object.assign(stage.style, { width: `${x}px`, height: `${y}px` });
      brush.outdated();
      plot.invalidate(Change.Layout);
    };
    const zooming = () => {
      stage.style.visibility = "hidden";
    };
    const events: [string, () => void][] = [
      ["move moveend zoomend viewreset resize", moved],
      ["zoomanim", zooming],
    ];
    for (const [names, listener] of events) map.on(names, listener);
    // ipyleaflet removes a control's element, and leaves the view inside it running.
    const removal = new MutationObserver(() => map.getContainer().contains(plot.root) || plot.dispose());
    removal.observe(plot.root.closest(".leaflet-control")?.parentNode ?? map.getContainer(), { childList: true });
    plot.signal.addEventListener("abort", () => {
      removal.disconnect();
      for (const [names, listener] of events) map.off(names, listener);
      stage.remove();
    });
    // A layer is on a map of the user's, whose tiles are not ours to speak of.
    if (plot.root.dataset.stwView !== "layer") this.watchTiles(map.getPane("tilePane"));
    moved();
  }

  /** By the images and not by Leaflet's events, for some may have failed already. */
  private watchTiles(pane: HTMLElement): void {
    const { root, signal } = this.plot;
    const trouble = root.appendChild(Object.assign(el("div", "tile-trouble"), { role: "status" }));
    const tell = () => {
      const tiles = [...pane.querySelectorAll("img")];
      setText(trouble, tileTrouble(tiles.filter((tile) => tile.complete && !tile.naturalWidth).length, tiles.length));
    };
    for (const type of ["load", "error"]) pane.addEventListener(type, tell, { capture: true, signal });
    const removals = new MutationObserver(tell);
    removals.observe(pane, { childList: true, subtree: true });
    signal.addEventListener("abort", () => removals.disconnect());
    tell();
  }
}
