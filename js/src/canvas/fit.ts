import { type Mask, unitsOf } from "../hub/mask";

export interface Fit {
  count: number;
  slope: number;
  intercept: number;
  r: number;
}

/** The count, the sums of x, y, xx, xy and yy, and the point from which x and y are measured. */
type Sums = { totals: number[]; x0: number; y0: number };

function sumsOf(x: ArrayLike<number>, y: ArrayLike<number>, units?: Int32Array, from?: Sums): Sums {
  let [x0, y0] = [from?.x0 ?? Number.NaN, from?.y0 ?? Number.NaN];
  const totals = new Float64Array(6);
  for (let place = 0; place < (units ?? x).length; place++) {
    const unit = units ? units[place] : place;
    if (Number.isNaN(x[unit] + y[unit])) continue;
    // Measured from the first point, so that a large offset costs no precision.
    if (Number.isNaN(x0)) [x0, y0] = [x[unit], y[unit]];
    const dx = x[unit] - x0;
    const dy = y[unit] - y0;
    totals[0]++;
    totals[1] += dx;
    totals[2] += dy;
    totals[3] += dx * dx;
    totals[4] += dx * dy;
    totals[5] += dy * dy;
  }
  return { totals: [...totals], x0, y0 };
}

function spreads({ totals: [count, sx, sy, sxx, sxy, syy] }: Sums): number[] {
  return [sxx - (sx * sx) / count, sxy - (sx * sy) / count, syy - (sy * sy) / count];
}

function fitOf(sums: Sums): Fit {
  const [[count, sx, sy], [xx, xy, yy]] = [sums.totals, spreads(sums)];
  const slope = xx > 0 ? xy / xx : Number.NaN;
  const intercept = sums.y0 + sy / count - slope * (sums.x0 + sx / count);
  return { count, slope, intercept, r: xy / Math.sqrt(xx * yy) };
}

/** Least squares over the units with both values: all of them, or those whose place in `mask` is `side`. */
export function fitLine(x: ArrayLike<number>, y: ArrayLike<number>, mask?: Mask, side = 1): Fit {
  return fitOf(sumsOf(x, y, mask && unitsOf(side ? mask : mask.map((each) => 1 - each))));
}

/** The fits of one cloud. That of the unselected comes from the others' sums, which spares a pass over all units. */
export class Fits {
  readonly all: Fit;
  private readonly sums: Sums;

  constructor(
    private readonly x: ArrayLike<number>,
    private readonly y: ArrayLike<number>,
  ) {
    this.sums = sumsOf(x, y);
    this.all = fitOf(this.sums);
  }

  rest(selection: Mask): Fit {
    const { x, y, sums } = this;
    const { totals } = sumsOf(x, y, unitsOf(selection), sums);
    const rest = { ...sums, totals: sums.totals.map((total, at) => total - totals[at]) };
    const [xx, , yy] = spreads(rest);
    // Where nearly all of the spread is the selection's, what is left would be rounding.
    return xx > 1e-6 * sums.totals[3] && yy > 1e-6 * sums.totals[5] ? fitOf(rest) : fitLine(x, y, selection, 0);
  }
}
