import type { Box } from "../canvas/layer";
import { distanceToSegment, type Point, type Region } from "../canvas/region";
import type { Geometry } from "../hub/fields";
import type { Hub } from "../hub/hub";
import { type Mask, unitsOf } from "../hub/mask";

/** From the shapes' coordinates to CSS pixels: `x + scale * u`. */
export interface Camera {
  scale: number;
  x: number;
  y: number;
}

/** The units' shapes, and what a point or a brush hits among them. */
export class Shapes {
  readonly count: number;
  /** Each unit's left, top, right and bottom. Scanning these takes under a millisecond for 200,000. */
  readonly boxes: Float32Array;
  /** The median unit's longer side. */
  readonly grain: number;
  /** The last answer of `around`, which every map asks for. */
  private enclosed?: { mask: Mask; box?: Box };

  constructor(readonly geometry: Geometry) {
    const { xy, paths, units } = geometry;
    this.count = units.length - 1;
    const boxes = new Float32Array(4 * this.count);
    const sizes: number[] = [];
    const every = Math.ceil(this.count / 500);
    for (let unit = 0; unit < this.count; unit++) {
      let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
      for (let at = 2 * paths[units[unit]]; at < 2 * paths[units[unit + 1]]; at += 2) {
        if (xy[at] < left) left = xy[at];
        if (xy[at] > right) right = xy[at];
        if (xy[at + 1] < top) top = xy[at + 1];
        if (xy[at + 1] > bottom) bottom = xy[at + 1];
      }
      boxes[4 * unit] = left;
      boxes[4 * unit + 1] = top;
      boxes[4 * unit + 2] = right;
      boxes[4 * unit + 3] = bottom;
      if (unit % every === 0 && right >= left) sizes.push(Math.max(right - left, bottom - top));
    }
    this.boxes = boxes;
    this.grain = sizes.sort((a, b) => a - b)[sizes.length >> 1] ?? 0;
  }

  get extent(): Box {
    return { left: 0, top: 0, right: this.geometry.size[0], bottom: this.geometry.size[1] };
  }

  boxOf(unit: number): Box {
    const [left, top, right, bottom] = this.boxes.subarray(4 * unit);
    return { left, top, right, bottom };
  }

  /** Around some units; nothing if none of them has a shape. */
  around(mask: Mask): Readonly<Box> | undefined {
    if (this.enclosed?.mask === mask) return this.enclosed.box;
    const { boxes } = this;
    const units = unitsOf(mask);
    let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
    for (let place = 0; place < units.length; place++) {
      const at = 4 * units[place];
      if (boxes[at] < left) left = boxes[at];
      if (boxes[at + 1] < top) top = boxes[at + 1];
      if (boxes[at + 2] > right) right = boxes[at + 2];
      if (boxes[at + 3] > bottom) bottom = boxes[at + 3];
    }
    this.enclosed = { mask, box: left <= right ? { left, top, right, bottom } : undefined };
    return this.enclosed.box;
  }

  /** Whether a unit's bounds meet a box given in the shapes' coordinates. */
  near(unit: number, box: Box): boolean {
    const { boxes } = this;
    const at = 4 * unit;
    return (
      boxes[at] <= box.right && boxes[at + 2] >= box.left && boxes[at + 1] <= box.bottom && boxes[at + 3] >= box.top
    );
  }

  /** Whether `test` holds for any edge of a unit, in pixels. */
  someEdge(unit: number, camera: Camera, test: (x0: number, y0: number, x1: number, y1: number) => boolean) {
    const { xy, paths, units } = this.geometry;
    const { scale, x, y } = camera;
    for (let path = units[unit]; path < units[unit + 1]; path++) {
      for (let at = 2 * paths[path]; at < 2 * paths[path + 1] - 2; at += 2) {
        if (test(x + scale * xy[at], y + scale * xy[at + 1], x + scale * xy[at + 2], y + scale * xy[at + 3]))
          return true;
      }
    }
    return false;
  }

  covers(unit: number, camera: Camera, [x, y]: Point): boolean {
    let inside = false;
    this.someEdge(unit, camera, (x0, y0, x1, y1) => {
      if (y0 > y !== y1 > y && x < x0 + ((y - y0) * (x1 - x0)) / (y1 - y0)) inside = !inside;
      return false;
    });
    return inside;
  }

  /** The polygon under a point, or the nearest line within reach; or -1. */
  at(camera: Camera, point: Point): number {
    const [x, y] = point;
    let reach = this.geometry.kind === "line" ? 6 : 0;
    const box = unproject({ left: x - reach, top: y - reach, right: x + reach, bottom: y + reach }, camera);
    let found = -1;
    for (let unit = 0; unit < this.count; unit++) {
      if (!this.near(unit, box)) continue;
      if (this.geometry.kind === "polygon") {
        if (this.covers(unit, camera, point)) found = unit;
        continue;
      }
      this.someEdge(unit, camera, (x0, y0, x1, y1) => {
        const distance = distanceToSegment(x, y, x0, y0, x1, y1);
        if (distance < reach - 1e-6) [found, reach] = [unit, distance];
        return false;
      });
    }
    return found;
  }

  /** The polygons or lines that a region touches. */
  within(camera: Camera, region: Region): Mask {
    const { left, top, right, bottom } = unproject(region.box, camera);
    const hasArea = this.geometry.kind === "polygon";
    const { boxes, count } = this;
    const { isBox } = region;
    const mask = new Uint8Array(count);
    // Written out, for this runs over every unit at every move of a brush.
    for (let unit = 0, at = 0; unit < count; unit++, at += 4) {
      const isNear =
        +(boxes[at] <= right) & +(boxes[at + 2] >= left) & +(boxes[at + 1] <= bottom) & +(boxes[at + 3] >= top);
      if (!isNear) continue;
      const isInBox = boxes[at] >= left && boxes[at + 2] <= right && boxes[at + 1] >= top && boxes[at + 3] <= bottom;
      const isTouched = (isBox && isInBox) || this.someEdge(unit, camera, region.touches);
      if (isTouched || (hasArea && this.covers(unit, camera, region.anchor))) mask[unit] = 1;
    }
    return mask;
  }
}

export function unproject({ left, top, right, bottom }: Box, { scale, x, y }: Camera): Box {
  return {
    left: (left - x) / scale,
    top: (top - y) / scale,
    right: (right - x) / scale,
    bottom: (bottom - y) / scale,
  };
}

/** The camera that shows an extent whole in a box of pixels. */
export function fitted(extent: Box, box: Box, margin = 4): Camera {
  const [across, down] = [extent.right - extent.left, extent.bottom - extent.top];
  const [width, height] = [box.right - box.left - 2 * margin, box.bottom - box.top - 2 * margin];
  const scale = Math.min(width / (across || 1e-9), height / (down || 1e-9), 1e4);
  const x = (box.left + box.right - scale * (extent.left + extent.right)) / 2;
  return { scale, x, y: (box.top + box.bottom - scale * (extent.top + extent.bottom)) / 2 };
}

/** One of the hub's sets of shapes, or nothing while it is on its way. */
export function shapesOf(hub: Hub, name: string | null): Shapes | undefined {
  return hub.decodedTrait(name ?? "geometry", (geometry: Geometry) => new Shapes(geometry));
}
