import { describe, expect, test, vi } from "vitest";
import { Fits, fitLine } from "../src/canvas/fit";
import { over } from "../src/canvas/layer";
import { circle, lasso, line, meets, type Point, rectangle } from "../src/canvas/region";
import { rasterize } from "../src/geo/rasterize";
import { Shapes } from "../src/geo/shapes";
import { combine, fromBits, maskOf, maskWhere, same, toBits, toText, unitsOf } from "../src/hub/mask";
import { unpack } from "../src/hub/model";
import { Outbox } from "../src/hub/outbox";

/** Each unit is a list of rings. */
function polygons(...units: Point[][][]): Shapes {
  const rings = units.flat().map((ring) => [...ring, ring[0]]);
  const offsets = (parts: unknown[][]) => Int32Array.from([[], ...parts], (_, at) => parts.slice(0, at).flat().length);
  const [xy, centers] = [Float32Array.from(rings.flat(2)), new Float32Array(2 * units.length)];
  return new Shapes({
    kind: "polygon",
    xy,
    centers,
    paths: offsets(rings),
    units: offsets(units),
    size: [1, 1],
    frame: [0, 0, 1],
  });
}

test("bits are NumPy's, lowest first", () => {
  expect([...toBits(maskOf(10, [0, 2, 9]))]).toEqual([5, 2]);
  expect([...unitsOf(fromBits(Uint8Array.of(5, 2), 10))]).toEqual([0, 2, 9]);
});

test("selections combine", () => {
  const [before, picked] = [maskOf(4, [0, 1]), maskOf(4, [1, 2])];
  expect([...unitsOf(combine(before, picked, "add"))]).toEqual([0, 1, 2]);
  expect([...unitsOf(combine(before, picked, "subtract"))]).toEqual([0]);
});

test("an array is read from a buffer at any offset", () => {
  const bytes = new Uint8Array(19);
  bytes.set(new Uint8Array(Float64Array.of(1.5, -2).buffer), 3);
  const packed = { tree: { a: [{ dtype: "float64", buffer: 0 }] }, buffers: [new DataView(bytes.buffer, 3)] };
  expect(unpack(packed)).toEqual({ a: [Float64Array.of(1.5, -2)] });
});

test("a fit skips missing values and survives a large offset", () => {
  const fit = fitLine([1e9, 1e9 + 1, 1e9 + 2, Number.NaN], [1, 3, 2, 9]);
  expect([fit.count, fit.slope, fit.r]).toEqual([3, 0.5, 0.5]);
  expect(fitLine([1, 2], [1, 2], maskOf(2, [0])).slope).toBeNaN();
});

test("blending matches the formula for one color over another", () => {
  const pixel = over(0x0000ff, 128, 0xffff0000);
  expect([pixel & 255, (pixel >> 16) & 255, pixel >>> 24]).toEqual([127, 127, 255]);
});

test("the outbox keeps one message in flight, and sends the last state even to a busy kernel", () => {
  vi.useFakeTimers();
  const sent: number[] = [];
  const outbox = new Outbox((serial) => sent.push(serial));
  for (let move = 0; move < 5; move++) outbox.changed();
  expect(sent).toEqual([1]);
  vi.advanceTimersByTime(1000);
  expect(sent).toEqual([1, 2]);
  expect([outbox.answer(1), outbox.answer(2)]).toEqual([false, true]);
  outbox.changed();
  outbox.changed();
  expect(outbox.answer(3)).toBe(false);
  expect(sent).toEqual([1, 2, 3, 4]);
});

describe("regions", () => {
  test("touch a segment whose ends are outside", () => {
    const regions = [
      rectangle([4, 4], [6, 6]),
      circle([5, 5], [6, 5]),
      line([5, 3], [5, 7]),
      lasso([
        [4, 4],
        [7, 4],
        [5, 7],
      ]),
    ];
    expect(regions.map((region) => region.touches(0, 5, 10, 5))).toEqual([true, true, true, true]);
    expect(regions.map((region) => region.touches(0, 9, 10, 9))).toEqual([false, false, false, false]);
  });

  test("meet a box that holds them whole", () => {
    expect(meets(circle([5, 5], [6, 5]), { left: 0, top: 0, right: 10, bottom: 10 })).toBe(true);
  });
});

test("the raster agrees with a point-in-polygon test at every pixel, with holes and off the edge", () => {
  const hole: Point[] = [
    [0.3, 0.31],
    [0.62, 0.35],
    [0.45, 0.7],
  ];
  const shapes = polygons(
    [
      [
        [0.02, 0.05],
        [0.9, 0.01],
        [0.55, 0.45],
        [0.97, 0.93],
        [0.1, 0.88],
      ],
      hole,
    ],
    [hole],
  );
  for (const camera of [
    { scale: 40, x: 0, y: 0 },
    { scale: 93, x: -21.3, y: -17.9 },
  ]) {
    const expected = Array.from(
      { length: 1600 },
      (_, at) => 1 + shapes.at(camera, [(at % 40) + 0.5, Math.floor(at / 40) + 0.5]),
    );
    expect(new Set(expected).size).toBeGreaterThan(1);
    expect([...rasterize(shapes, camera, 40, 40)]).toEqual(expected);
  }
});

test("the fit of the unselected is the same by subtraction as by summing them", () => {
  const x = Array.from({ length: 200 }, (_, at) => 1e6 + Math.sin(at));
  const y = x.map((value, at) => (at === 7 ? Number.NaN : 2 * value + Math.cos(3 * at)));
  for (const most of [1, 60, 198]) {
    const mask = Uint8Array.from(x, (_, at) => Number(at < most));
    const [quick, plain] = [new Fits(x, y).rest(mask), fitLine(x.slice(most), y.slice(most))];
    expect(quick.count).toBe(plain.count);
    expect(quick.slope).toBeCloseTo(plain.slope, 6);
  }
  expect(new Fits([5, 1e9, 0.1, 0.1], [1, 2, 3, 4]).rest(Uint8Array.of(1, 1, 0, 0)).slope).toBeNaN();
});

test("a mask longer than one piece of text survives the trip", () => {
  const mask = maskWhere(70_001, (unit) => unit % 7 === 0 || unit % 11 === 3);
  const bits = Uint8Array.from(atob(toText(mask)), (letter) => letter.charCodeAt(0));
  expect(same(fromBits(bits, mask.length), mask)).toBe(true);
  expect(unitsOf(mask).length).toBe(mask.reduce((sum, each) => sum + each, 0));
});

test("a rectangle takes the same triangles as a lasso of its corners", () => {
  const count = 400;
  const corners = Array.from({ length: count }, (_, unit) => {
    const [x, y, side] = [(unit * 0.618) % 1, (unit * 0.7549) % 1, 0.01 + (unit % 9) / 50];
    return [x, y, x + side, y, x, y + side, x, y];
  });
  const shapes = new Shapes({
    kind: "polygon",
    xy: Float32Array.from(corners.flat()),
    paths: Int32Array.from({ length: count + 1 }, (_, at) => 4 * at),
    units: Int32Array.from({ length: count + 1 }, (_, at) => at),
    centers: new Float32Array(2 * count),
    size: [1, 1],
    frame: [0, 0, 1],
  });
  const camera = { scale: 100, x: 5, y: 7 };
  const outline: Point[] = [
    [30.3, 25.1],
    [80.7, 25.1],
    [80.7, 66.6],
    [30.3, 66.6],
  ];
  const taken = shapes.within(camera, rectangle(outline[0], outline[2]));
  expect(taken).toEqual(shapes.within(camera, lasso(outline)));
  expect(unitsOf(taken).length).toBeGreaterThan(50);
});
