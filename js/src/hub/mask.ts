/** A set of units: one byte each, 0 or 1. */
export type Mask = Uint8Array;

export type Combine = "replace" | "add" | "subtract";

export function maskWhere(count: number, test: (unit: number) => boolean): Mask {
  const mask = new Uint8Array(count);
  for (let unit = 0; unit < count; unit++) if (test(unit)) mask[unit] = 1;
  return mask;
}

export function maskOf(count: number, units: Iterable<number>): Mask {
  const mask = new Uint8Array(count);
  for (const unit of units) mask[unit] = 1;
  return mask;
}

const listed = new WeakMap<Mask, Int32Array>();
let scratch = new Int32Array(0);

/** Listed once for all views, since a mask never changes. Going by the list spares each a pass over every unit. */
export function unitsOf(mask: Mask): Int32Array {
  let units = listed.get(mask);
  if (units) return units;
  if (scratch.length < mask.length) scratch = new Int32Array(mask.length);
  units = scratch.slice(0, list(mask, scratch));
  listed.set(mask, units);
  return units;
}

/** Every unit is written down, and kept only if it is in the mask: that is faster than asking first. */
function list(mask: Mask, units: Int32Array): number {
  let count = 0;
  for (let unit = 0; unit < mask.length; unit++) {
    units[count] = unit;
    count += mask[unit];
  }
  return count;
}

export function sizeOf(mask: Mask): number {
  return unitsOf(mask).length;
}

export function same(first: Mask, second: Mask): boolean {
  for (let unit = 0; unit < first.length; unit++) if (first[unit] !== second[unit]) return false;
  return true;
}

export function combine(before: Mask, picked: Mask, how: Combine): Mask {
  if (how === "replace") return picked;
  return before.map((was, unit) => (how === "add" ? was | picked[unit] : was & ~picked[unit]));
}

export function combineFor(event: MouseEvent | KeyboardEvent): Combine {
  return event.altKey ? "subtract" : event.shiftKey ? "add" : "replace";
}

/** Eight units a byte, lowest bit first, as NumPy's `packbits(bitorder="little")`. */
export function toBits(mask: Mask): Uint8Array<ArrayBuffer> {
  const bits = new Uint8Array((mask.length + 7) >> 3);
  for (let unit = 0; unit < mask.length; unit++) bits[unit >> 3] |= mask[unit] << (unit & 7);
  return bits;
}

/** Those bits in base64, for Panel cannot take binary messages from the browser. */
export function toText(mask: Mask): string {
  const bits = toBits(mask);
  let text = "";
  // In pieces, for a call takes only so many arguments.
  for (let at = 0; at < bits.length; at += 4096)
    text += Reflect.apply(String.fromCharCode, null, bits.subarray(at, at + 4096));
  return btoa(text);
}

export function fromBits(bits: Uint8Array, count: number): Mask {
  return maskWhere(count, (unit) => ((bits[unit >> 3] >> (unit & 7)) & 1) === 1);
}
