import { zoomButtons } from "../ui/toolbar";
import { Change } from "../ui/view";
import type { Axes, Extent } from "./axes";
import type { Plot } from "./plot";
import type { Point } from "./region";

type Window = { x: Extent; y: Extent };

/** Zoom for a plot with axes. The window is in the data's units, and so holds as the step changes. */
export class AxisZoom {
  private window?: Window;
  private whole?: Window;
  private axes?: Axes;
  private values: ArrayLike<number>[] = [];

  /** With `isUpright`, only the vertical axis zooms. */
  constructor(
    private readonly plot: Plot,
    private readonly isUpright = false,
  ) {
    const { stage, root, brush, hub, signal } = plot;
    const actions: Record<string, () => void> = {
      "+": () => this.scale(0.5, this.middle()),
      "-": () => this.scale(2, this.middle()),
      0: () => this.show(undefined),
    };
    plot.tools.add("zoom", ...zoomButtons(actions["+"], actions["-"], actions[0]));
    stage.addEventListener(
      "keydown",
      ({ key, ctrlKey, metaKey }) => ctrlKey || metaKey || actions[key === "=" ? "+" : key]?.(),
    );
    stage.addEventListener(
      "wheel",
      (event) => {
        // The wheel scrolls the notebook until the plot has been clicked.
        if (!this.axes || !(event.ctrlKey || root.matches(":focus-within"))) return;
        event.preventDefault();
        const [x, y] = brush.locate(event);
        const pixels = event.deltaY * (event.deltaMode ? 25 : 1);
        this.scale(2 ** (pixels / 300), [this.axes.x.invert(x), this.axes.y.invert(y)]);
      },
      { passive: false },
    );
    stage.addEventListener("pointermove", ({ buttons, movementX, movementY }) => {
      const { axes, window } = this;
      if (!axes || !window || !(buttons === 4 || (buttons === 1 && brush.tool === "pan"))) return;
      const moved = (axis: "x" | "y", by: number) =>
        window[axis].map((end) => end + axes[axis].invert(0) - axes[axis].invert(by)) as Extent;
      this.show({ x: moved("x", movementX), y: moved("y", movementY) });
    });
    hub.reveal.watch(() => hub.selected || this.show(undefined), signal);
    let { title } = plot.spec;
    let logs = "";
    plot.revision.watch(() => {
      const now = JSON.stringify(plot.spec.options?.map(({ value }) => value));
      if (plot.spec.title !== title || now !== logs) this.window = undefined;
      [title, logs] = [plot.spec.title, now];
    }, signal);
  }

  /** The extents to draw, given those of all the data. */
  extents(x: Extent, y: Extent): Window {
    this.whole = { x, y };
    this.plot.stage.dataset.zoomed = String(this.window !== undefined);
    return this.window ? { x: this.isUpright ? x : this.window.x, y: this.window.y } : this.whole;
  }

  /** Note the axes that were drawn, and the values along each. */
  drawn(axes: Axes, x: ArrayLike<number>, y: ArrayLike<number>): void {
    [this.axes, this.values] = [axes, [x, y]];
  }

  private middle(): Point {
    const window = this.window ?? this.whole;
    return [window?.x, window?.y].map(([low, high] = [0, 1], at) => {
      const inSight = Float64Array.from(this.values[at] ?? []).filter((value) => value >= low && value <= high);
      return inSight.sort()[inSight.length >> 1] ?? (low + high) / 2;
    }) as Point;
  }

  private scale(factor: number, [x, y]: Point): void {
    const { whole } = this;
    const from = this.window ?? whole;
    if (!from || !whole) return;
    const about = (extent: Extent, center: number) => extent.map((end) => center + factor * (end - center)) as Extent;
    const window = { x: about(from.x, x), y: about(from.y, y) };
    const share = (window.y[1] - window.y[0]) / (whole.y[1] - whole.y[0]);
    if (share > 1e-6) this.show(share < 1 ? window : undefined);
  }

  private show(window: Window | undefined): void {
    this.window = window;
    this.plot.brush.outdated();
    this.plot.invalidate(Change.Frame);
  }
}
