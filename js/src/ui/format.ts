import { format } from "d3-format";

export const formatCount = format(",d");
const digits = format(",.5~r");
const exponent = format(".3~e");
export const formatFixed = format(".3f");

/** A `plain` number, such as a code or a year, takes no separators. */
export function formatValue(value: number, plain = false): string {
  if (Number.isNaN(value)) return "missing";
  if (plain && Number.isInteger(value)) return String(value);
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-5 || size >= 1e15)) return exponent(value);
  return Number.isInteger(value) || size >= 1e5 ? formatCount(value) : digits(value);
}

/** Whole from a hundred on, and to three digits below. */
export function formatRounded(value: number): string {
  return formatValue(Math.abs(value) >= 100 ? Math.round(value) : Number(value.toPrecision(3)));
}

export function formatP(p: number): string {
  return p < 0.0001 ? "< 0.0001" : p.toFixed(4);
}

export function plural(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;
}
