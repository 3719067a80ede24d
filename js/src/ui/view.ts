import type { Hub } from "../hub/hub";
import { type Combine, combine, type Mask } from "../hub/mask";
import { listen, type Model, unpack } from "../hub/model";
import { el, iconButton, setText } from "./dom";
import { formatCount } from "./format";
import { Legend } from "./legend";
import { downloadPng } from "./snapshot";
import { type Theme, themeAround, watchTheme } from "./theme";

/** What every view is told. An array that changes with time holds `frames` rows, from the step `first` on. */
export interface Spec {
  title: string;
  note: string;
  timed: boolean;
  first: number;
  frames: number;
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
}

type Row = { length: number; subarray(start: number, end: number): unknown };

/** The frame around every view (title, tools, legend, note), and the rule that it redraws once a frame at most. */
export abstract class View<S extends Spec = Spec> {
  readonly hub: Hub;
  readonly signal: AbortSignal;
  readonly root = el("div", "view");
  readonly body = el("div", "body");
  readonly tools = el("div", "tools");
  readonly legend = new Legend();
  spec: S;
  theme: Theme;

  protected readonly model: Model;
  private readonly heading = el("div", "title");
  private readonly tally = el("div", "tally");
  private readonly note = el("div", "note");
  private readonly error = el("div", "error");
  private readonly life = new AbortController();
  private pending = Change.None;
  private scheduled = false;
  private reply?: (answer: unknown) => void;
  private asked = 0;

  constructor({ hub, model, el: parent, signal }: Mount) {
    [this.hub, this.model, this.signal] = [hub, model, AbortSignal.any([signal, this.life.signal])];
    this.spec = unpack(model.get("_spec"));
    const { root } = this;
    const bar = el("div", "bar", this.tools, this.tally);
    root.append(this.heading, bar, this.body, this.legend.root, this.note, this.error);
    // MathJax would typeset a name with dollar signs in it, and JupyterLab would take our keys.
    root.classList.add("tex2jax_ignore", "mathjax_ignore");
    Object.assign(root.dataset, { stwView: model.get("_name"), lmSuppressShortcuts: "true" });
    root.role = "group";
    this.error.role = "alert";
    parent.append(root);
    this.theme = themeAround(root);
    const download = () => downloadPng(root, this.title(), this.theme.paper);
    this.tools.append(iconButton("download", "Save as PNG", download));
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

  title(): string {
    const step = this.hub.steps.value[this.spec.first + this.frame];
    return this.spec.timed && step !== undefined ? `${this.spec.title} · ${step}` : this.spec.title;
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
    });
  }

  private redraw(): void {
    const { hub, root, spec, pending } = this;
    if (this.signal.aborted || !pending) return;
    if (pending >= Change.Layout) {
      if (!root.clientWidth) return; // Hidden in a tab: showing it resizes it.
      this.theme = themeAround(root);
      root.dataset.theme = this.theme.name;
      for (const [name, color] of Object.entries(this.theme)) root.style.setProperty(`--stw-${name}`, color);
      setText(this.note, spec.note);
      setText(this.error, this.model.get("_error") as string);
    }
    if (pending >= Change.Frame) {
      this.retitle();
      hub.behind[spec.timed && spec.first + this.frame !== hub.step.value ? "add" : "delete"](this);
    }
    if (pending >= Change.Selection) setText(this.tally, hub.selected ? `${formatCount(hub.selected)} selected` : "");
    this.pending = Change.None;
    this.draw(pending);
    root.dataset.ready ??= "true";
  }

  protected retitle(): void {
    setText(this.heading, this.title());
    this.root.ariaLabel = this.heading.title = this.title();
  }

  private count(): void {
    this.root.dataset.selected = String(this.hub.selected);
  }

  private follow(): void {
    const { hub, model, signal } = this;
    const relayout = () => this.invalidate(Change.Layout);
    const respecify = () => {
      this.spec = unpack(model.get("_spec"));
      this.respecified();
      relayout();
    };
    const answered = ({ serial, tree }: { serial: number; tree: unknown }, buffers: DataView[]) =>
      serial === this.asked && this.reply?.(unpack({ tree, buffers }));
    listen(model, "change:_spec", respecify, signal);
    listen(model, "change:_error", relayout, signal);
    listen(model, "msg:custom", answered, signal);
    hub.selection.watch(() => {
      this.count();
      this.invalidate(Change.Selection);
    }, signal);
    hub.step.watch(() => this.invalidate(this.spec.timed ? Change.Frame : Change.Pointer), signal);
    hub.steps.watch(relayout, signal);
    hub.revision.watch(relayout, signal);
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
