import { expect, test } from "vitest";
import { stepTicks } from "../src/canvas/step-ticks";
import { fitRows, GAP } from "../src/ui/fitting";

const ruler = { measureText: (text: string) => ({ width: 6 * text.length }) };
const series = (count: number, label: (at: number) => string) => Array.from({ length: count }, (_, at) => label(at));
const weeks = (count: number) =>
  series(count, (at) => new Date(Date.UTC(2020, 9, 3 + 7 * at)).toISOString().slice(0, 10));

test("weeks tick at the first of each month, which may lie between steps", () => {
  const ticks = stepTicks(ruler, weeks(20), 600);
  expect(ticks.map(([, text]) => text)).toEqual(["Nov 2020", "Dec", "2021", "Feb"]);
  expect(ticks[0][0]).toBeCloseTo(29 / 7);
});

test("many weeks tick at years", () => {
  expect(stepTicks(ruler, weeks(210), 300).map(([, text]) => text)).toEqual(["2021", "2022", "2023", "2024"]);
});

test("years tick at round ones, and other labels as they fit", () => {
  const years = series(81, (at) => String(1929 + at));
  expect(stepTicks(ruler, years, 220).map(([, text]) => text)).toEqual(["1940", "1960", "1980", "2000"]);
  expect(stepTicks(ruler, ["a", "b", "c"], 600).map(([at]) => at)).toEqual([0, 1, 2]);
  expect(stepTicks(ruler, ["a", "b", "c"], 60).map(([at]) => at)).toEqual([0, 2]);
});

const ROWS = [
  { height: 400, widths: [1, 1] },
  { height: 200, widths: [2, 1] },
];

test.each([
  [930, 560, false],
  [1900, 1020, true],
])("rows fill %d by %d px and no more", (width, height, fills) => {
  const [first, second] = fitRows(ROWS, { width, height, fills });
  expect([first.columns, second.columns]).toEqual([2, 2]);
  expect(height - (first.height + GAP + second.height)).toBeOneOf([0, 1, 2]);
});

test("rows keep their height where there is no limit, or far too little room", () => {
  for (const height of [Infinity, 200])
    expect(fitRows(ROWS, { width: 930, height, fills: false }).map((row) => row.height)).toEqual([400, 200]);
});

test("panels wrap evenly, and stack on a phone", () => {
  const four = [{ height: 300, widths: [1, 1, 1, 1] }];
  const columns = (width: number) => fitRows(four, { width, height: Infinity, fills: false })[0].columns;
  expect([930, 700, 400].map(columns)).toEqual([4, 2, 1]);
});
