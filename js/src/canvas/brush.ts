import type { Hub } from "../hub/hub";
import { type Combine, combine, combineFor, type Mask } from "../hub/mask";
import { circle, lasso, line, type Point, type Region, rectangle } from "./region";
import { isScrolling } from "./touch";

export type Tool = "point" | "rectangle" | "circle" | "line" | "lasso" | "pan" | "window";

export interface Brushable {
  /** The units that a click takes. */
  clicked(point: Point): Mask;
  within(region: Region): Mask;
  /** The pointer is over the stage with no button down, or has left it. */
  pointed(point: Point | undefined): void;
  brushChanged(): void;
}

const CLICK_SLOP = 4;
const ARROWS: Record<string, Point> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

/** Turns pointer and key events on a stage into selections. A rectangle or circle stays, and can be moved. */
export class Brush {
  tool: Tool = "rectangle";
  region?: Region;

  private points: Point[] = [];
  private how: Combine = "replace";
  private before: Mask;
  private gesture?: { start: Point; grabbed?: Point[]; dragging: boolean };

  constructor(
    private readonly stage: HTMLElement,
    private readonly hub: Hub,
    private readonly target: Brushable,
    signal: AbortSignal,
  ) {
    this.before = hub.selection.value;
    stage.onpointerdown = (event) => this.press(event);
    stage.onpointermove = (event) => this.move(event);
    stage.onpointerup = (event) => this.release(event);
    stage.onpointercancel = () => this.drop();
    stage.onpointerleave = () => target.pointed(undefined);
    stage.addEventListener("keydown", (event) => this.key(event));
    // JupyterLab would extend its selection of cells on a shift-click.
    stage.addEventListener("mousedown", (event) => event.shiftKey && event.preventDefault());
    hub.selection.watch(() => hub.author === this || this.outdated(), signal);
  }

  drop(): void {
    this.gesture = undefined;
    if (!this.region) return;
    this.region = undefined;
    this.target.brushChanged();
  }

  /** The marks have moved from under the brush. A gesture goes on all the same. */
  outdated(): void {
    if (!this.gesture) this.drop();
  }

  locate(event: MouseEvent): Point {
    const { left, top } = this.stage.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }

  private press(event: PointerEvent): void {
    if (!event.isPrimary) this.drop(); // A second finger makes it a pinch.
    if (event.button !== 0 || !event.isPrimary) return;
    const start = this.locate(event);
    const how = combineFor(event);
    const grabbed = how === "replace" && this.region?.contains(...start) ? this.points : undefined;
    if (!grabbed) [this.how, this.before, this.points] = [how, this.hub.selection.value, [start]];
    this.gesture = { start, grabbed, dragging: false };
    if (this.tool !== "pan") this.stage.setPointerCapture(event.pointerId);
    this.stage.focus({ preventScroll: true });
  }

  private move(event: PointerEvent): void {
    const point = this.locate(event);
    if (!event.buttons) this.gesture = undefined; // Released outside, while panning.
    const { gesture, tool } = this;
    if (!gesture) {
      this.stage.style.cursor = this.region?.contains(...point) ? "move" : "";
      this.target.pointed(point);
      return;
    }
    const shift: Point = [point[0] - gesture.start[0], point[1] - gesture.start[1]];
    gesture.dragging ||= Math.hypot(...shift) > CLICK_SLOP && !isScrolling(event, shift);
    if (!gesture.dragging) return;
    this.target.pointed(tool === "window" ? point : undefined);
    if (tool === "pan" || tool === "window") return;
    if (tool === "point") this.apply(this.target.clicked(point));
    else if (gesture.grabbed) this.shape(moved(gesture.grabbed, shift));
    else this.shape(tool === "lasso" ? [...this.points, point] : [gesture.start, point]);
  }

  private release(event: PointerEvent): void {
    const { gesture } = this;
    if (!gesture) return;
    const clicked = !gesture.dragging;
    if (clicked) {
      [this.how, this.before] = [combineFor(event), this.hub.selection.value];
      this.apply(this.target.clicked(gesture.start));
      this.target.pointed(gesture.start); // A tap is the only hover that touch has.
    }
    this.gesture = undefined;
    if (clicked || this.tool === "line" || this.tool === "lasso") this.drop();
    this.stage.focus({ preventScroll: true });
    this.hub.settle();
  }

  /** The arrows move the brush, and start one in the middle if there is none. */
  private key(event: KeyboardEvent): void {
    if (event.key === "Escape") this.drop();
    const arrow = ARROWS[event.key];
    if (!arrow || (this.tool !== "rectangle" && this.tool !== "circle")) return;
    event.preventDefault();
    const shift: Point = [10 * arrow[0], 10 * arrow[1]];
    if (!this.region) {
      const [x, y] = [this.stage.clientWidth / 2, this.stage.clientHeight / 2];
      this.how = "replace";
      this.shape([
        [x - 25, y - 25],
        [x + 25, y + 25],
      ]);
    } else if (event.shiftKey) this.shape([this.points[0], ...moved(this.points.slice(1), shift)]);
    else this.shape(moved(this.points, shift));
  }

  private shape(points: Point[]): void {
    this.points = points;
    const make = this.tool === "circle" ? circle : this.tool === "line" ? line : rectangle;
    this.region = this.tool === "lasso" ? lasso(points) : make(points[0], points[1]);
    this.apply(this.target.within(this.region));
    this.target.brushChanged();
  }

  private apply(picked: Mask): void {
    this.hub.select(combine(this.before, picked, this.how), this);
  }
}

function moved(points: Point[], [dx, dy]: Point): Point[] {
  return points.map(([x, y]) => [x + dx, y + dy]);
}
