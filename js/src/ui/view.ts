import type { Envelope } from "../hub/fields";
import type { Hub } from "../hub/hub";
import { type Combine, combine, type Mask } from "../hub/mask";
import { listen, type Model, unpack } from "../hub/model";
import { Store } from "../hub/store";
import { Chrome, type Panel } from "./chrome";
import type { Option } from "./controls";
import type { Headline } from "./headline";
import type { Legend } from "./legend";
import { downloadPng } from "./snapshot";
import { applyTheme, type Theme, themeAround, watchTheme } from "./theme";
import { type Toolbar, toolButton } from "./toolbar";

/** What every view is told. The fields of its kind are in hub/fields.ts. */
export interface Spec extends Envelope {
  options?: Option[];
  /** Whether the kernel has more to do, once this has been shown. */
  waiting?: boolean;
}

/** How much must be redrawn. Each level implies those before it. */
export enum Change {
  None,
  Pointer,
  Selection,
  Frame,
  Layout,
}

export interface Mount {
  hub: Hub;
  model: Model;
  el: HTMLElement;
  signal: AbortSignal;
  panel?: Panel;
}

type Row = { length: number; subarray(start: number, end: number): unknown };

/** What every view does: follow its model and the hub, and redraw once a frame at most. */
export abstract class View<S extends Spec = Spec> {
  readonly hub: Hub;
  readonly signal: AbortSignal;
  readonly root: HTMLElement;
  readonly body: HTMLElement;
  readonly tools: Toolbar;
  readonly legend: Legend;
  /** Bumped by each new spec. */
  readonly revision = new Store(0);
  spec: S;
  theme: Theme;

  protected readonly model: Model;
  protected readonly chrome: Chrome;
  protected readonly panel?: Panel;
  private readonly life = new AbortController();
  private pending = Change.None;
  private scheduled = false;
  private reply?: (answer: unknown) => void;
  private asked = 0;

  constructor({ hub, model, el: parent, signal, panel }: Mount) {
    [this.hub, this.model, this.signal] = [hub, model, AbortSignal.any([signal, this.life.signal])];
    this.spec = unpack(model.get("_spec"));
    this.chrome = new Chrome(hub, model, this.signal, panel);
    this.panel = panel;
    ({ root: this.root, body: this.body, tools: this.tools, legend: this.legend } = this.chrome);
    const { root } = this;
    root.dataset.stwView = model.get("_kind") as string;
    parent.append(root);
    this.theme = themeAround(root);
    this.tools.add(
      "save",
      toolButton("download", "Save as PNG", () => this.download()),
    );
    root.addEventListener("keydown", (event) => {
      if (event.key === "Escape") this.choose(new Uint8Array(hub.count));
    });
    this.follow();
    this.count();
    this.invalidate(Change.Layout);
  }

  protected abstract draw(change: Change): void;

  /** A new spec has come. */
  protected respecified(): void {}

  /** The row of the spec's arrays for the current step, or the nearest one that has been sent. */
  get frame(): number {
    return Math.max(0, Math.min(this.spec.frames - 1, this.hub.step.value - this.spec.first));
  }

  /** The current row of an array with `length` values a frame. An array of one row serves every frame. */
  now<A extends Row>(array: A, length = this.hub.count): A {
    return array.length === length ? array : (array.subarray(this.frame * length, (this.frame + 1) * length) as A);
  }

  /** What it shows, and at which step. */
  title(): [name: string, step: string] {
    return [this.spec.title, (this.spec.timed && this.hub.steps.value[this.spec.first + this.frame]) || ""];
  }

  /** What its board says above all the panels. */
  protected headline(): Headline | undefined {
    return this.spec.headline;
  }

  /** The least height of the drawing, outside a board. In one, it has what the board gives it. */
  protected wantHeight(pixels: number): void {
    this.body.style.setProperty("--stw-height", `${Math.round(pixels)}px`);
  }

  /** Add a tool that is of no use without a kernel. */
  addKernelTool(button: HTMLElement): void {
    button.classList.add("stw-live");
    if (this.hub.hasKernel) this.tools.add("selection", button);
  }

  choose(picked: Mask, how: Combine = "replace"): void {
    this.hub.select(combine(this.hub.selection.value, picked, how));
    this.hub.settle();
  }

  /** Put a question to the view's Python side. Only the newest is answered. */
  ask<T>(question: object, reply: (answer: T & { error?: string }) => void): void {
    this.reply = reply as (answer: unknown) => void;
    this.model.send?.({ ...question, serial: ++this.asked });
  }

  /** For a host that takes the view off the page without saying so. */
  dispose(): void {
    this.life.abort();
  }

  invalidate(change: Change): void {
    this.pending = Math.max(this.pending, change);
    if (this.scheduled) return;
    this.scheduled = true;
    requestAnimationFrame(() => {
      this.scheduled = false;
      this.redraw();
      // Left undone because it is hidden. JupyterLab shows it again within this frame, which no observer sees.
      if (this.pending) requestAnimationFrame(() => this.redraw());
    });
  }

  private redraw(): void {
    const { hub, root, spec, pending } = this;
    if (this.signal.aborted || !pending) return;
    if (pending >= Change.Layout) {
      if (!root.clientWidth) return; // Hidden in a tab: showing it resizes it.
      this.theme = themeAround(root);
      applyTheme(root, this.theme);
      this.chrome.layOut(spec.note, this.model.get("_error") as string, spec.options ?? [], "classes" in spec);
    }
    if (pending >= Change.Frame) {
      this.retitle();
      hub.behind[spec.timed && spec.first + this.frame !== hub.step.value ? "add" : "delete"](this);
    }
    this.markStale();
    this.pending = Change.None;
    this.draw(pending);
    root.dataset.ready ??= "true";
    if (spec.waiting && hub.hasKernel) {
      spec.waiting = false;
      // After the browser has painted, so that slow work never stands before the first picture.
      setTimeout(() => this.signal.aborted || this.model.send?.({ type: "shown" }), 50);
    }
  }

  protected retitle(): void {
    this.chrome.retitle(...this.title());
  }

  /** Whether it waits for the kernel to catch up with the browser. */
  protected isBehind(): boolean {
    return this.hub.behind.has(this);
  }

  private markStale(): void {
    const { hub } = this;
    const behind = hub.hasKernel ? "Waiting for the kernel…" : "This needs a kernel";
    const reason = (this.model.get("_busy") as string) || (this.isBehind() ? behind : "");
    this.chrome.markStale(reason);
    const [headline, error] = [this.headline(), this.model.get("_error") as string];
    if (headline) this.panel?.say({ ...(error ? { text: error, detail: "" } : headline), isStale: reason !== "" });
  }

  private async download(): Promise<void> {
    const redraw = () => {
      this.pending = Change.Layout;
      this.redraw();
    };
    const shown = this.root.closest<HTMLElement>(".leaflet-container") ?? this.root;
    const isWhole = await downloadPng(shown, this.title().join(" ").trim(), this.theme.paper, redraw);
    if (!isWhole) this.chrome.notice.say("The basemap's server does not allow its tiles to be saved.");
  }

  private count(): void {
    this.root.dataset.selected = String(this.hub.selected);
  }

  private follow(): void {
    const { hub, model, signal } = this;
    const relayout = () => this.invalidate(Change.Layout);
    const ownHub = model.get("_hub");
    const respecify = () => {
      if (model.get("_hub") !== ownHub) return; // It is for other units, and the view is about to be mounted anew.
      const { title, first } = this.spec;
      this.spec = unpack(model.get("_spec"));
      // A step that was fetched keeps the legend's size.
      if (this.spec.title !== title || this.spec.first === first) this.legend.reset();
      this.respecified();
      this.revision.set(this.revision.value + 1);
      relayout();
    };
    const answered = ({ serial, tree }: { serial: number; tree: unknown }, buffers: DataView[]) =>
      serial === this.asked && this.reply?.(unpack({ tree, buffers }));
    listen(model, "change:_spec", respecify, signal);
    listen(model, "change:_error", relayout, signal);
    listen(model, "change:_busy", () => this.markStale(), signal);
    listen(model, "msg:custom", answered, signal);
    hub.selection.watch(() => {
      this.count();
      this.invalidate(Change.Selection);
    }, signal);
    hub.step.watch(() => this.invalidate(this.spec.timed ? Change.Frame : Change.Pointer), signal);
    for (const store of [hub.steps, hub.revision, hub.trouble]) store.watch(relayout, signal);
    watchTheme(() => themeAround(this.root).paper === this.theme.paper || relayout(), signal);
    const observer = new ResizeObserver(relayout);
    observer.observe(this.body);
    signal.addEventListener("abort", () => {
      observer.disconnect();
      hub.behind.delete(this);
      this.root.remove();
    });
  }
}
