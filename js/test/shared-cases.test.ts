/** What both languages must do alike. tests/test_shared_cases.py reads the same tables. */

import { expect, test } from "vitest";
import FORMULAS from "../../tests/cases/formulas.json";
import TICKS from "../../tests/cases/ticks.json";
import { type Extent, ticksOf } from "../src/canvas/axes";
import { stepTicks } from "../src/canvas/step-ticks";
import { toCsv } from "../src/views/plots/csv";

const DAY = 86_400_000;
const ruler = { measureText: (text: string) => ({ width: 6 * text.length }) };

test.each(TICKS.numbers)("the ticks of numbers over $extent", ({ extent, count, values, texts }) => {
  expect(ticksOf(extent as Extent, count)).toEqual(values.map((value, at) => [value, texts[at]]));
});

const dated = TICKS.dates.map(({ first, count, days, width, ticks }) => {
  const date = (at: number) => new Date(Date.parse(first) + at * days * DAY).toISOString().slice(0, 10);
  return { steps: Array.from({ length: count }, (_, at) => date(at)), width, ticks };
});

test.each([...dated, ...TICKS.labels])("the ticks of steps from $steps.0 in $width px", ({ steps, width, ticks }) => {
  expect(stepTicks(ruler, steps, width).map(([place, text]) => [Number(place.toFixed(2)), text])).toEqual(ticks);
});

test("no cell of a CSV file is a formula", () => {
  const { guarded, unguarded } = FORMULAS;
  const words = [...guarded, ...unguarded];
  const file = toCsv([{ name: "text", values: Float64Array.from(words.keys()), words }], words.keys());
  const cells = file.split("\r\n").slice(1, -1);
  expect(cells).toEqual([...guarded.map((text) => `"'${text}"`), ...unguarded.map((text) => `"${text}"`)]);
});
