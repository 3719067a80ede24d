import { fromBits, type Mask, same, toBits } from "./mask";

const MOST = 100;

/** Earlier and undone selections, where there is no kernel to keep them. */
export class History {
  private readonly earlier: Uint8Array[] = [];
  private undone: Uint8Array[] = [];
  private gesture = -1;

  /** All the changes of one gesture make one entry. */
  leave(mask: Mask, gesture: number): void {
    if (gesture !== this.gesture) this.earlier.push(toBits(mask));
    if (this.earlier.length > MOST) this.earlier.shift();
    [this.gesture, this.undone] = [gesture, []];
  }

  /** The nearest selection that differs from this one, if there is one. */
  step(mask: Mask, way: "undo" | "redo"): Mask | undefined {
    const [source, target] = way === "undo" ? [this.earlier, this.undone] : [this.undone, this.earlier];
    this.gesture = -1;
    for (let bits = source.pop(); bits; bits = source.pop()) {
      const found = fromBits(bits, mask.length);
      if (same(found, mask)) continue;
      target.push(toBits(mask));
      return found;
    }
    return undefined;
  }
}
