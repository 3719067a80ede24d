import { expect, test } from "vitest";
import { markArea } from "../src/geo/selection-mark";

const [SIZE, FILL, INK, PAPER, HATCH] = [60, 1, 2, 3, 0x58000000];

/** The rows of pixels once a square from `low` up to `high` is selected. */
function marked(low: number, high: number): number[][] {
  const within = (place: number) => place >= low && place < high;
  const owners = Int32Array.from({ length: SIZE ** 2 }, (_, at) => +(within(at % SIZE) && within((at / SIZE) | 0)));
  const pixels = new Uint32Array(SIZE ** 2).fill(FILL);
  markArea(
    pixels,
    { owners, width: SIZE, height: SIZE, offset: 0, stride: SIZE },
    Uint8Array.of(0, 1),
    { left: 0, top: 0, right: SIZE, bottom: SIZE },
    { ink: INK, paper: PAPER, outer: 2, inner: 1, pitch: 7 },
  );
  return Array.from({ length: SIZE }, (_, row) => [...pixels.subarray(row * SIZE, (row + 1) * SIZE)]);
}

test("a small unit is ringed, and keeps its color inside", () => {
  const rows = marked(10, 15);
  const across = [FILL, INK, INK, PAPER, FILL, FILL, FILL, PAPER, INK, INK, FILL];
  expect(rows[12].slice(7, 18)).toEqual(across);
  expect(rows.slice(7, 18).map((row) => row[12])).toEqual(across);
  expect(rows.flat()).not.toContain(HATCH);
});

test("a wide area is hatched sparsely", () => {
  const inside = marked(10, 50)
    .slice(10, 50)
    .flatMap((row) => row.slice(10, 50));
  expect(inside).toContain(HATCH);
  expect(inside.filter((pixel) => pixel === FILL).length / inside.length).toBeGreaterThan(0.75);
});

test("a mark at the edge does not wrap to the other side", () => {
  const rows = marked(0, 5);
  expect(rows[2][5]).toBe(INK);
  expect(new Set(rows.flatMap((row) => row.slice(7)))).toEqual(new Set([FILL]));
});
