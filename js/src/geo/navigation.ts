import { select } from "d3-selection";
import { type D3ZoomEvent, zoom, zoomIdentity } from "d3-zoom";
import type { Box } from "../canvas/layer";
import type { Plot } from "../canvas/plot";
import { Store } from "../hub/store";
import { zoomButtons } from "../ui/toolbar";
import { Change } from "../ui/view";
import { type Camera, fitted, type Shapes } from "./shapes";

/** Where a map looks: by its own pan and zoom, or by those of the Leaflet map that hosts it. */
export interface Navigation {
  /** `extent` is what the map shows before any zoom. */
  camera(shapes: Shapes, extent: Box): Camera;
  /** Zoom to a box in the shapes' coordinates, or out to everything. */
  show(box: Box | undefined): void;
}

/** The point in the middle of the stage, and the zoom past the whole. It holds for a map of any size. */
type Gaze = { x: number; y: number; zoom: number } | undefined;

const MOST_ZOOM = 20_000;

export class PanZoom implements Navigation {
  private readonly gaze: Store<Gaze>;
  private readonly behavior = zoom<HTMLElement, unknown>().scaleExtent([1, MOST_ZOOM]);
  private fit: Camera = { scale: 1, x: 0, y: 0 };
  private following = false;

  /** Maps with the same `link` move together. */
  constructor(
    private readonly plot: Plot,
    link: string | null | undefined,
  ) {
    const { stage, hub, brush } = plot;
    this.gaze = link ? hub.channel<Gaze>(`gaze ${link}`, undefined) : new Store<Gaze>(undefined);
    this.gaze.watch(() => {
      brush.drop();
      plot.invalidate(Change.Layout);
    }, plot.signal);
    this.behavior
      .filter((event: MouseEvent | TouchEvent) => {
        // The wheel scrolls the notebook until the map has been clicked.
        if (event.type === "wheel") return event.ctrlKey || event.metaKey || plot.root.matches(":focus-within");
        if ("touches" in event) return brush.tool === "pan" || event.touches.length > 1;
        return event.type !== "dblclick" && (event.button === 1 || (brush.tool === "pan" && event.button === 0));
      })
      .on("zoom", ({ transform }: D3ZoomEvent<HTMLElement, unknown>) => {
        if (this.following) return;
        const [x, y] = transform.invert([plot.width / 2, plot.height / 2]);
        const { fit } = this;
        this.gaze.set({ x: (x - fit.x) / fit.scale, y: (y - fit.y) / fit.scale, zoom: transform.k });
      });
    select<HTMLElement, unknown>(stage).call(this.behavior);
    const by = (factor: number) => () => this.behavior.scaleBy(select<HTMLElement, unknown>(stage), factor);
    const actions: Record<string, () => void> = {
      "+": by(1.6),
      "-": by(1 / 1.6),
      0: () => this.gaze.set(undefined),
    };
    const [zoomIn, zoomOut, reset] = zoomButtons(actions["+"], actions["-"], actions[0]);
    plot.tools.add("zoom", zoomIn, zoomOut, reset);
    plot.tools.favor(zoomIn, zoomOut);
    stage.addEventListener("keydown", (event) => {
      const action = actions[event.key === "=" ? "+" : event.key];
      if (!action || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      action();
    });
  }

  camera(_: Shapes, extent: Box): Camera {
    const { width, height, stage } = this.plot;
    const fit = fitted(extent, { left: 0, top: 0, right: width, bottom: height });
    const gaze = this.gaze.value;
    const scale = fit.scale * (gaze?.zoom ?? 1);
    const camera = gaze ? { scale, x: width / 2 - scale * gaze.x, y: height / 2 - scale * gaze.y } : fit;
    // The next gesture here starts from wherever another map, or a resize, has left the gaze.
    const k = scale / fit.scale;
    const transform = zoomIdentity.translate(camera.x - k * fit.x, camera.y - k * fit.y).scale(k);
    [this.fit, this.following] = [fit, true];
    this.behavior.transform(select<HTMLElement, unknown>(stage), transform);
    this.following = false;
    return camera;
  }

  show(box: Box | undefined): void {
    if (!box) {
      this.gaze.set(undefined);
      return;
    }
    const { left, top, right, bottom } = box;
    const scale = 0.85 * Math.min(this.plot.width / (right - left), this.plot.height / (bottom - top));
    const zoom = Math.max(1, Math.min(MOST_ZOOM, scale / this.fit.scale));
    this.gaze.set({ x: (left + right) / 2, y: (top + bottom) / 2, zoom });
  }
}
