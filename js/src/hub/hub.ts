import { rawModel, restoreUpdates } from "./connection";
import { History } from "./history";
import { fromBits, type Mask, same, sizeOf, toText } from "./mask";
import { listen, type Model, unpack } from "./model";
import { Outbox } from "./outbox";
import { Store } from "./store";

/** A state from the kernel, with the page and message that caused it, if one did. */
interface Echo<T> {
  value: T;
  page: string | null;
  serial: number;
}

/** What state/jobs.py is doing, and what it last had to say. */
export interface Status {
  work: { label: string; share: number; changes: boolean } | null;
  role: "status" | "alert";
  text: string;
  serial: number;
}

const DEAF = "This page no longer gets updates from Python. Run the cell again.";
const GONE = "The kernel is gone. Brushing still works, but Python does not see it.";

/** The state that an Explorer's views share in the browser, so that none of them waits for the kernel. */
export class Hub {
  readonly count: number;
  readonly selection: Store<Mask>;
  readonly step = new Store(0);
  readonly steps = new Store<string[]>([]);
  readonly hovered = new Store(-1);
  /** Units that are pointed at together, such as an episode's. Every map outlines them. */
  readonly outlined = new Store<Mask | undefined>(undefined);
  /** A request that views bring the selection into sight, or zoom to it. */
  readonly reveal = new Store({ zoom: false });
  /** Whether the maps have been zoomed to a finding, and not back. */
  readonly isCloseUp = new Store(false);
  /** Bumped when geometry arrives. */
  readonly revision = new Store(0);
  /** Views that still show an earlier step because its successor is on its way. */
  readonly behind = new Set<unknown>();
  readonly status = new Store<Status>({ work: null, role: "status", text: "", serial: 0 });
  /** Those that no cell has shown, and that have not been dismissed. */
  readonly warnings = new Store<string[]>([]);
  /** Why what is shown may no longer be what Python has. */
  readonly trouble = new Store("");
  /** Settles once `hasKernel` is known. */
  readonly connected: Promise<void>;
  hasKernel = false;
  selected = 0;
  /** Whoever made the selection; any other view drops its brush. */
  author: unknown;

  private readonly history = new History();
  private readonly dismissed = new Set<string>();
  private gesture = 0;
  private isSettled = true;
  private isTouched = false;
  private readonly page = Math.random().toString(36).slice(2);
  private readonly outboxes: Record<"selection" | "step", Outbox>;
  private readonly decoded = new Map<string, { packed: unknown; value: unknown }>();
  private readonly channels = new Map<string, Store<unknown>>();

  constructor(
    readonly model: Model,
    signal: AbortSignal,
  ) {
    this.count = model.get("count") as number;
    this.selection = new Store<Mask>(new Uint8Array(this.count));
    const send = (content: object) =>
      signal.aborted || !this.hasKernel || model.send?.({ ...content, page: this.page });
    this.outboxes = {
      selection: new Outbox((serial) =>
        send({ type: "selection", serial, gesture: this.gesture, bits: toText(this.selection.value) }),
      ),
      step: new Outbox((serial) => send({ type: "step", serial, step: this.step.value })),
    };
    const follow = (name: string, read: () => void) => {
      listen(model, `change:${name}`, read, signal);
      read();
    };
    const echoed = <T>(name: "selection" | "step", apply: (value: T) => void) =>
      follow(name, () => {
        const { value, page, serial } = unpack<Echo<T>>(model.get(name));
        if (page !== this.page || this.outboxes[name].answer(serial)) apply(value);
      });
    follow("steps", () => this.steps.set(model.get("steps") as string[]));
    for (const name of ["geometry", "insets", "mercator"])
      follow(name, () => this.revision.set(this.revision.value + 1));
    follow("status", () => this.status.set((model.get("status") as Status | null) ?? this.status.value));
    follow("warnings", () => {
      const warnings = (model.get("warnings") as string[] | undefined) ?? [];
      this.warnings.set(warnings.filter((each) => !this.dismissed.has(each)));
    });
    echoed<Uint8Array>("selection", (bits) => this.adopt(fromBits(bits, this.count)));
    echoed<number>("step", (step) => this.step.set(step));
    this.connected = this.connect(signal);
  }

  /** Make sure that a model of ours hears from the kernel, or else say that it does not. */
  async attend(model: Model): Promise<void> {
    if (!(await restoreUpdates(model))) this.trouble.set(DEAF);
  }

  select(mask: Mask, author?: unknown): void {
    const [before, isNew] = [this.selection.value, this.isSettled || author !== this.author];
    if (same(mask, before)) return;
    if (isNew) {
      this.outboxes.selection.flush();
      this.gesture++;
    }
    this.isSettled = false;
    if (!this.hasKernel) this.history.leave(before, this.gesture);
    this.adopt(mask, author);
    this.outboxes.selection.changed();
  }

  /** With a kernel the history is Python's, so that a cell can undo a gesture and a button a cell. */
  revisit(way: "undo" | "redo"): void {
    this.settle();
    if (this.hasKernel) this.model.send?.({ type: way });
    else this.adopt(this.history.step(this.selection.value, way) ?? this.selection.value);
  }

  clear(): void {
    this.select(new Uint8Array(this.count));
  }

  /** Zoom the maps to the selection, which is a finding. */
  closeIn(): void {
    this.reveal.set({ zoom: true });
    this.isCloseUp.set(true);
  }

  /** Back from a finding, to the whole map with nothing selected. */
  backOut(): void {
    this.clear();
    this.settle();
    this.reveal.set({ zoom: true });
    this.isCloseUp.set(false);
  }

  /** Tell the kernel when the user first does something here. From then on it leaves the step alone. */
  noteTouches(root: HTMLElement): void {
    const note = (event: Event) => {
      const isScrolling = event instanceof WheelEvent && !event.ctrlKey && !event.metaKey;
      if (this.isTouched || isScrolling || !this.hasKernel) return;
      this.isTouched = true;
      this.model.send?.({ type: "touched" });
    };
    for (const type of ["pointerdown", "keydown", "input", "wheel"])
      root.addEventListener(type, note, { capture: true, passive: true });
  }

  seek(step: number): void {
    const bounded = Math.max(0, Math.min(this.steps.value.length - 1, step));
    if (bounded === this.step.value) return;
    this.step.set(bounded);
    this.outboxes.step.changed();
  }

  /** A gesture has ended: tell the kernel now. */
  settle(): void {
    for (const outbox of Object.values(this.outboxes)) outbox.flush();
    this.isSettled = true;
  }

  /** The kernel has the weights, so it does this. */
  addNeighbors(): void {
    this.settle();
    this.model.send?.({ type: "neighbors" });
  }

  stop(): void {
    this.model.send?.({ type: "stop" });
  }

  dismissWarnings(): void {
    for (const each of this.warnings.value) this.dismissed.add(each);
    this.warnings.set([]);
  }

  name(unit: number): string {
    return (this.model.get("names") as string[])[unit] ?? String(unit);
  }

  /** A packed trait, as `decode` makes it once for all views; or nothing while it is on its way. */
  decodedTrait<P, T>(name: string, decode: (unpacked: P) => T): T | undefined {
    const packed = this.model.get(name);
    if (packed && this.decoded.get(name)?.packed !== packed) {
      this.decoded.set(name, { packed, value: decode(unpack<P>(packed)) });
    }
    return this.decoded.get(name)?.value as T | undefined;
  }

  /** State that some views share among themselves and the kernel never sees, such as a camera. */
  channel<T>(name: string, initial: T): Store<T> {
    if (!this.channels.has(name)) this.channels.set(name, new Store<unknown>(initial));
    return this.channels.get(name) as Store<T>;
  }

  /** Saved widget state has a `send` too, but no live comm. */
  private async connect(signal: AbortSignal): Promise<void> {
    const raw = await rawModel(this.model);
    this.hasKernel = raw?.comm_live ?? this.model.send !== undefined;
    if (!raw || !this.hasKernel) return;
    const changed = () => {
      this.hasKernel = raw.comm_live === true;
      this.trouble.set(this.hasKernel ? "" : GONE);
    };
    listen(raw, "comm_live_update", changed, signal);
    void this.attend(this.model);
  }

  private adopt(mask: Mask, author?: unknown): void {
    if (same(mask, this.selection.value)) return;
    this.selected = sizeOf(mask);
    this.author = author;
    this.selection.set(mask);
  }
}
