import { fromBits, type Mask, same, sizeOf, toBits } from "./mask";
import { listen, type Model, unpack } from "./model";
import { Outbox } from "./outbox";
import { Store } from "./store";

/** A state from the kernel, with the page and message that caused it, if one did. */
interface Echo<T> {
  value: T;
  page: string | null;
  serial: number;
}

/** The state that an Explorer's views share in the browser, so that none of them waits for the kernel. */
export class Hub {
  readonly count: number;
  readonly selection: Store<Mask>;
  readonly step = new Store(0);
  readonly steps = new Store<string[]>([]);
  readonly hovered = new Store(-1);
  /** Bumped when geometry arrives. */
  readonly revision = new Store(0);
  /** Views that still show an earlier step because its successor is on its way. */
  readonly behind = new Set<unknown>();
  selected = 0;
  /** Whoever made the selection; any other view drops its brush. */
  author: unknown;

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
    const send = (content: object, buffers?: ArrayBuffer[]) =>
      signal.aborted || model.send?.({ ...content, page: this.page }, undefined, buffers);
    this.outboxes = {
      selection: new Outbox((serial) => send({ type: "selection", serial }, [toBits(this.selection.value).buffer])),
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
    for (const name of ["geometry", "mercator"]) follow(name, () => this.revision.set(this.revision.value + 1));
    echoed<Uint8Array>("selection", (bits) => this.adopt(fromBits(bits, this.count)));
    echoed<number>("step", (step) => this.step.set(step));
  }

  get hasKernel(): boolean {
    return this.model.send !== undefined;
  }

  select(mask: Mask, author?: unknown): void {
    if (this.adopt(mask, author)) this.outboxes.selection.changed();
  }

  clear(): void {
    this.select(new Uint8Array(this.count));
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
  }

  /** The kernel has the weights, so it does this. */
  addNeighbors(): void {
    this.settle();
    this.model.send?.({ type: "neighbors" });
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

  private adopt(mask: Mask, author?: unknown): boolean {
    if (same(mask, this.selection.value)) return false;
    this.selected = sizeOf(mask);
    this.author = author;
    this.selection.set(mask);
    return true;
  }
}
