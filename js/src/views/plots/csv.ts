import type { TableColumn } from "../../hub/fields";

type CsvColumn = Omit<TableColumn, "plain">;

/** Quoted, and with an apostrophe before anything that a spreadsheet would run as a formula. */
function text(value: string): string {
  return `"${value.replace(/^(?=\s*[=+\-@＝＋－＠]|[\t\r])/, "'").replaceAll('"', '""')}"`;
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
