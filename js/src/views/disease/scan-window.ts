import type { Box } from "../../canvas/layer";
import type { Shapes } from "../../geo/shapes";

/**
 * The area of a unit inside a box. Its rings must run as shapely orients them.
 *
 * Each edge adds the signed area between itself and the box's top, within the box, so no clipped polygon is built.
 */
export function areaInside(shapes: Shapes, unit: number, { left, top, right, bottom }: Box): number {
  const height = bottom - top;
  // The integral of a depth held to the box, up to that depth.
  const swept = (depth: number) =>
    depth <= 0 ? 0 : depth < height ? (depth * depth) / 2 : height * (depth - height / 2);
  let area = 0;
  shapes.someEdge(unit, { scale: 1, x: 0, y: -top }, (x0, y0, x1, y1) => {
    const [from, to] = [Math.max(left, Math.min(right, x0)), Math.max(left, Math.min(right, x1))];
    if (from === to) return false;
    const slope = (y1 - y0) / (x1 - x0);
    const [first, last] = [y0 + slope * (from - x0), y0 + slope * (to - x0)];
    const isLevel = Math.abs(last - first) < 1e-9;
    area +=
      (to - from) * (isLevel ? Math.max(0, Math.min(height, first)) : (swept(last) - swept(first)) / (last - first));
    return false;
  });
  return area;
}

export const EVERYWHERE: Box = { left: -1, top: -1, right: 2, bottom: 2 };
