import { type Camera, type Shapes, unproject } from "./shapes";

/**
 * For each pixel, one more than the polygon that covers its center; zero for none.
 *
 * With this, a new step or selection recolors the map in one pass over the pixels, however many polygons
 * there are. Rings are filled by the even-odd rule, so holes need no orientation.
 */
export function rasterize(shapes: Shapes, camera: Camera, width: number, height: number): Int32Array {
  const { xy, paths, units } = shapes.geometry;
  const { boxes } = shapes;
  const { scale } = camera;
  // Shifted, so that pixel centers lie on whole numbers.
  const [x, y] = [camera.x - 0.5, camera.y - 0.5];
  const visible = unproject({ left: 0, top: 0, right: width, bottom: height }, camera);
  const owners = new Int32Array(width * height);
  // An edge flips the parity at the pixel where it crosses a row; a sweep along the row then fills.
  const flips = new Uint8Array((width + 1) * height);
  const clamp = (value: number, most: number) => Math.max(0, Math.min(most, Math.ceil(value)));
  for (let unit = 0; unit < shapes.count; unit++) {
    if (!shapes.near(unit, visible)) continue;
    const left = clamp(x + scale * boxes[4 * unit], width);
    const right = clamp(x + scale * boxes[4 * unit + 2], width);
    const top = clamp(y + scale * boxes[4 * unit + 1], height);
    const bottom = clamp(y + scale * boxes[4 * unit + 3], height);
    if (left === right || top === bottom) continue;
    for (let path = units[unit]; path < units[unit + 1]; path++) {
      for (let at = 2 * paths[path]; at < 2 * paths[path + 1] - 2; at += 2) {
        // Always from the upper end, so that two neighbors cut their shared edge alike.
        const upper = xy[at + 1] < xy[at + 3] ? at : at + 2;
        const lower = 2 * at + 2 - upper;
        const y0 = y + scale * xy[upper + 1];
        const end = clamp(y + scale * xy[lower + 1], height);
        let row = clamp(y0, height);
        if (row === end) continue;
        const x0 = x + scale * xy[upper];
        const slope = (xy[lower] - xy[upper]) / (xy[lower + 1] - xy[upper + 1]);
        for (; row < end; row++) {
          flips[row * (width + 1) + Math.max(left, clamp(x0 + slope * (row - y0), right))] ^= 1;
        }
      }
    }
    for (let row = top; row < bottom; row++) {
      let inside = 0;
      for (let column = left; column <= right; column++) {
        inside ^= flips[row * (width + 1) + column];
        flips[row * (width + 1) + column] = 0;
        if (inside) owners[row * width + column] = unit + 1;
      }
    }
  }
  return owners;
}
