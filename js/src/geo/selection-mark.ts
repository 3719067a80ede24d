import type { Box } from "../canvas/layer";
import { isDark } from "../ui/theme";

/** Polygons as rasterize.ts gives them, and where their first pixel lies on a canvas. */
export interface Raster {
  owners: Int32Array;
  width: number;
  height: number;
  offset: number;
  stride: number;
}

export interface MarkStyle {
  /** As ImageData holds them. */
  ink: number;
  paper: number;
  /** In device pixels: of the line outside the selection, of the one inside, and between the hatches. */
  outer: number;
  inner: number;
  pitch: number;
}

const HATCH_PIXELS = Uint32Array.of(0, 0x58000000, 0x80ffffff);

/** The hatch that shows on a fill. */
export function hatchOver(color: string): number {
  return isDark(color) ? 2 : 1;
}

/**
 * Mark the selected area within `box`: ink around it, paper just inside, and a sparse hatch where it is wide.
 *
 * No fill is changed, so every unit keeps its class's color. `hatches` has, for each owner, its `hatchOver` if it is
 * selected and zero if not.
 */
export function markArea(pixels: Uint32Array, raster: Raster, hatches: Uint8Array, box: Box, style: MarkStyle): void {
  const { owners, width, height, offset, stride } = raster;
  const { ink, paper, outer, inner, pitch } = style;
  const isIn = (column: number, row: number) =>
    column < 0 || row < 0 || column >= width || row >= height || hatches[owners[row * width + column]] !== 0;
  // From a pixel at the border, one way: ink outward and paper inward.
  const cross = (column: number, row: number, dx: number, dy: number) => {
    for (let away = 1 - inner; away <= outer; away++) {
      const [x, y] = [column + away * dx, row + away * dy];
      if (x < 0 || y < 0 || x >= width || y >= height || isIn(x, y) === away > 0) continue;
      pixels[offset + y * stride + x] = away > 0 ? ink : paper;
    }
  };
  const [margin, thickness] = [inner + (pitch >> 2) + 1, Math.max(1, Math.round(pitch / 7))];
  for (let row = box.top; row < box.bottom; row++) {
    for (let column = box.left, at = row * width + column; column < box.right; column++, at++) {
      const hatch = hatches[owners[at]];
      if (!hatch) continue;
      if (column > 0 && !hatches[owners[at - 1]]) cross(column, row, -1, 0);
      if (column < width - 1 && !hatches[owners[at + 1]]) cross(column, row, 1, 0);
      if (row > 0 && !hatches[owners[at - width]]) cross(column, row, 0, -1);
      if (row < height - 1 && !hatches[owners[at + width]]) cross(column, row, 0, 1);
      if ((column + height - row) % pitch >= thickness) continue;
      const isDeep = isIn(column - margin, row) && isIn(column + margin, row) && isIn(column, row - margin);
      if (isDeep && isIn(column, row + margin)) pixels[offset + row * stride + column] = HATCH_PIXELS[hatch];
    }
  }
}
