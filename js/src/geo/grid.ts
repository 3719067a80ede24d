import type { Point } from "../canvas/region";

/** Bilinear interpolation in `places`, which has an x and a y for each node of a grid, row by row. */
export function betweenNodes(places: ArrayLike<number>, columns: number, across: number, down: number): Point {
  const [u, v] = [across % 1, down % 1];
  const node = 2 * (Math.floor(down) * columns + Math.floor(across));
  const along = (at: number) => (1 - u) * places[at] + u * places[at + 2];
  const between = (at: number) => (1 - v) * along(at) + v * along(at + 2 * columns);
  return [between(node), between(node + 1)];
}
