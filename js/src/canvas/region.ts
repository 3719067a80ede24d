import type { Mask } from "../hub/mask";
import { type Box, type Context, inBox } from "./layer";

export type Point = [number, number];

/** A brush's shape, in CSS pixels. */
export interface Region {
  box: Box;
  /** Where the gesture began, which lies in or on the shape. */
  anchor: Point;
  /** Whether the shape is all of its box. */
  isBox?: boolean;
  contains(x: number, y: number): boolean;
  /** Whether any point of the segment lies in the shape. */
  touches(x0: number, y0: number, x1: number, y1: number): boolean;
  trace(context: Context): void;
}

const LINE_REACH = 4;

export function distanceToSegment(x: number, y: number, x0: number, y0: number, x1: number, y1: number): number {
  const [dx, dy] = [x1 - x0, y1 - y0];
  const along = Math.max(0, Math.min(1, ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy || 1)));
  return Math.sqrt((x0 + along * dx - x) ** 2 + (y0 + along * dy - y) ** 2);
}

function crosses([ax, ay]: Point, [bx, by]: Point, x0: number, y0: number, x1: number, y1: number): boolean {
  const sideOfFirst = (x: number, y: number) => (bx - ax) * (y - ay) - (by - ay) * (x - ax);
  const sideOfSecond = (x: number, y: number) => (x1 - x0) * (y - y0) - (y1 - y0) * (x - x0);
  return sideOfFirst(x0, y0) * sideOfFirst(x1, y1) < 0 && sideOfSecond(ax, ay) * sideOfSecond(bx, by) <= 0;
}

function boxOf(points: Point[], margin = 0): Box {
  const [xs, ys] = [points.map(([x]) => x), points.map(([, y]) => y)];
  const [left, top] = [Math.min(...xs) - margin, Math.min(...ys) - margin];
  return { left, top, right: Math.max(...xs) + margin, bottom: Math.max(...ys) + margin };
}

function misses(box: Box, x0: number, y0: number, x1: number, y1: number): boolean {
  if ((x0 < box.left && x1 < box.left) || (x0 > box.right && x1 > box.right)) return true;
  return (y0 < box.top && y1 < box.top) || (y0 > box.bottom && y1 > box.bottom);
}

export function lasso(points: Point[]): Region {
  const box = boxOf(points);
  const before = (at: number) => points[(at || points.length) - 1];
  const contains = (x: number, y: number) => {
    if (!inBox(box, x, y)) return false;
    let inside = false;
    for (let at = 0; at < points.length; at++) {
      const [a, b] = [before(at), points[at]];
      if (a[1] > y !== b[1] > y && x < a[0] + ((y - a[1]) * (b[0] - a[0])) / (b[1] - a[1])) inside = !inside;
    }
    return inside;
  };
  return {
    box,
    anchor: points[0],
    contains,
    touches: (x0, y0, x1, y1) =>
      !misses(box, x0, y0, x1, y1) &&
      (contains(x0, y0) || points.some((point, at) => crosses(before(at), point, x0, y0, x1, y1))),
    trace(context) {
      for (const point of points) context.lineTo(...point);
      context.closePath();
    },
  };
}

export function rectangle(from: Point, to: Point): Region {
  const outline = lasso([from, [to[0], from[1]], to, [from[0], to[1]]]);
  return { ...outline, isBox: true, contains: (x, y) => inBox(outline.box, x, y) };
}

export function circle(center: Point, rim: Point): Region {
  const [cx, cy] = center;
  const radius = Math.hypot(rim[0] - cx, rim[1] - cy);
  return {
    box: boxOf([center], radius),
    anchor: center,
    contains: (x, y) => (x - cx) ** 2 + (y - cy) ** 2 <= radius ** 2,
    touches: (x0, y0, x1, y1) => distanceToSegment(cx, cy, x0, y0, x1, y1) <= radius,
    trace: (context) => context.arc(cx, cy, radius, 0, 2 * Math.PI),
  };
}

/** Takes the shapes it crosses and the dots it passes through. */
export function line(from: Point, to: Point): Region {
  return {
    box: boxOf([from, to], LINE_REACH),
    anchor: from,
    contains: (x, y) => distanceToSegment(x, y, ...from, ...to) <= LINE_REACH,
    touches: (x0, y0, x1, y1) => crosses(from, to, x0, y0, x1, y1),
    trace(context) {
      context.moveTo(...from);
      context.lineTo(...to);
    },
  };
}

/** Whether the region meets a box, such as a bar. */
export function meets(region: Region, { left, top, right, bottom }: Box): boolean {
  return (
    inBox({ left, top, right, bottom }, ...region.anchor) ||
    region.touches(left, top, right, top) ||
    region.touches(right, top, right, bottom) ||
    region.touches(right, bottom, left, bottom) ||
    region.touches(left, bottom, left, top)
  );
}

export function dotsWithin(xs: Float32Array, ys: Float32Array, region: Region): Mask {
  const { left, top, right, bottom } = region.box;
  const mask = new Uint8Array(xs.length);
  for (let at = 0; at < xs.length; at++) {
    const isNear = +(xs[at] >= left) & +(xs[at] <= right) & +(ys[at] >= top) & +(ys[at] <= bottom);
    if (isNear && region.contains(xs[at], ys[at])) mask[at] = 1;
  }
  return mask;
}

/** The dot nearest to a point, within `reach`; or -1. */
export function nearestDot(xs: Float32Array, ys: Float32Array, [x, y]: Point, reach = 7): number {
  let [nearest, least] = [-1, reach ** 2];
  for (let at = 0; at < xs.length; at++) {
    const distance = (xs[at] - x) ** 2 + (ys[at] - y) ** 2;
    if (distance <= least) [nearest, least] = [at, distance];
  }
  return nearest;
}
