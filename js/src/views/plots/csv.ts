import type { TableColumn } from "../../hub/fields";

type CsvColumn = Omit<TableColumn, "plain">;

/** tests/cases/formulas.json holds these and the kernel's writer to the same answers. */
const FORMULA = /^(\s*[=+\-@＝＋－＠]|[\t\r])/;
const NUMBER = /^\s*[+-]?(\d+([,.' ]\d{3})*([,.]\d*)?|[,.]\d+)(e[+-]?\d+)?\s*$/i;

/** Quoted, and with an apostrophe before anything that a spreadsheet would run as a formula. */
function text(value: string): string {
  const guard = FORMULA.test(value) && !NUMBER.test(value) ? "'" : "";
  return `"${guard}${value.replaceAll('"', '""')}"`;
}

export function toCsv(columns: CsvColumn[], units: Iterable<number>): string {
  const cell = ({ values, words }: CsvColumn, unit: number) => {
    const value = values[unit];
    if (Number.isNaN(value)) return "";
    if (words) return text(words[value]);
    // Single precision has no more digits than these.
    return String(values instanceof Float32Array && !Number.isInteger(value) ? Number(value.toPrecision(7)) : value);
  };
  const rows = Array.from(units, (unit) => columns.map((column) => cell(column, unit)));
  // The mark at the start tells Excel that this is UTF-8.
  return `\ufeff${[columns.map(({ name }) => text(name)), ...rows].map((row) => row.join(",")).join("\r\n")}\r\n`;
}
