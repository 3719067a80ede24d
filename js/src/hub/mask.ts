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

const listed = new WeakMap<Mask, number[]>();

/** Listed once for all views, since a mask never changes. Going by the list spares each a pass over every unit. */
export function unitsOf(mask: Mask): readonly number[] {
  let units = listed.get(mask);
  if (units) return units;
  units = [];
  for (let unit = 0; unit < mask.length; unit++) if (mask[unit]) units.push(unit);
  listed.set(mask, units);
  return units;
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
  return btoa(Array.from(toBits(mask), (byte) => String.fromCharCode(byte)).join(""));
}

export function fromBits(bits: Uint8Array, count: number): Mask {
  return maskWhere(count, (unit) => ((bits[unit >> 3] >> (unit & 7)) & 1) === 1);
}
