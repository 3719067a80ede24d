import type { Mask } from "../hub/mask";

export interface Fit {
  count: number;
  slope: number;
  intercept: number;
  r: number;
}

/** Least squares over the units with both values: all of them, or those whose place in `mask` is `side`. */
export function fitLine(x: ArrayLike<number>, y: ArrayLike<number>, mask?: Mask, side = 1): Fit {
  let [count, x0, y0, sx, sy, sxx, sxy, syy] = [0, 0, 0, 0, 0, 0, 0, 0];
  for (let unit = 0; unit < x.length; unit++) {
    if ((mask && mask[unit] !== side) || Number.isNaN(x[unit] + y[unit])) continue;
    // Measured from the first point, so that a large offset costs no precision.
    if (count++ === 0) [x0, y0] = [x[unit], y[unit]];
    const dx = x[unit] - x0;
    const dy = y[unit] - y0;
    sx += dx;
    sy += dy;
    sxx += dx * dx;
    sxy += dx * dy;
    syy += dy * dy;
  }
  const [xx, xy, yy] = [sxx - (sx * sx) / count, sxy - (sx * sy) / count, syy - (sy * sy) / count];
  const slope = xx > 0 ? xy / xx : Number.NaN;
  return { count, slope, intercept: y0 + sy / count - slope * (x0 + sx / count), r: xy / Math.sqrt(xx * yy) };
}
