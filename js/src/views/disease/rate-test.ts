/** The twin of stats/rate_test.py, which has the reasons. Both pass tests/stats/rate_test_values.json. */
import type { RateTestSettings } from "../../hub/fields";
import { binomialTail, logGamma } from "./binomial";

export type Kind = RateTestSettings["kind"];

/** The upper tail of the normal distribution: a series near the middle, and a continued fraction far out. */
function normalTail(z: number): number {
  if (z < 0) return 1 - normalTail(-z);
  const density = Math.exp((-z * z) / 2) / Math.sqrt(2 * Math.PI);
  let value = 0;
  for (let k = 80; k > 0; k--) value = z < 3 ? 1 + (value * z * z) / (2 * k + 1) : k / (z + value);
  return z < 3 ? 0.5 - density * z * value : density / (z + value);
}

/** The least whole number from `low` and under `high` that passes, given that all above it do; or `high`. */
function firstPassing(low: number, high: number, passes: (value: number) => boolean): number {
  let [from, to] = [low, high];
  while (from < to) {
    const middle = Math.floor((from + to) / 2);
    if (passes(middle)) to = middle;
    else from = middle + 1;
  }
  return from;
}

export class RateTest {
  private readonly z: number;
  private readonly variance: number;

  constructor(
    readonly rate: number,
    readonly population: number,
    readonly kind: Kind,
    readonly alpha: number,
    readonly isExpected = false,
  ) {
    this.variance = isExpected ? rate : rate * (1 - rate);
    this.z = firstPassing(0, 4e14, (z) => normalTail(z / 1e13) <= alpha) / 1e13;
  }

  p(rate: number, population: number): number {
    if (population >= this.population * (1 - 1e-9)) return 1;
    if (this.kind === "a_priori") return normalTail((rate - this.rate) / this.deviation(population));
    return this.scanP(Math.floor(rate * population * (1 + 1e-12)), population);
  }

  /** For whole districts, whose cases are known. NaN where nobody lives. */
  pOfCases(cases: number, population: number): number {
    if (population === 0) return Number.NaN;
    if (this.kind === "scan" || population >= this.population * (1 - 1e-9))
      return this.p(cases / population, population);
    return binomialTail(cases, this.rate * this.population, population / this.population);
  }

  /** Whether so few cases are expected that the normal approximation of `p` overstates significance. */
  isRough(population: number): boolean {
    return this.kind === "a_priori" && this.rate * population < 5;
  }

  minRate(population: number): number {
    if (population >= this.population * (1 - 1e-9)) return Infinity;
    if (this.kind === "a_priori") return this.rate + this.z * this.deviation(population);
    return (
      firstPassing(0, 4 * top(this.rate * population), (count) => this.scanP(count, population) <= this.alpha) /
      population
    );
  }

  minPopulation(rate: number): number {
    if (rate <= this.rate) return Infinity;
    if (this.kind === "a_priori") {
      const spread = this.z ** 2 * this.variance;
      return (this.population * spread) / (this.population * (rate - this.rate) ** 2 + spread);
    }
    const end = Math.ceil(rate * this.population * (1 - 1e-9));
    const count = firstPassing(1, end, (each) => this.p(rate, each / rate) <= this.alpha);
    return count < end ? count / rate : Infinity;
  }

  private deviation(population: number): number {
    return Math.sqrt(this.variance * (1 / population - 1 / this.population));
  }

  /** Walks down from far in the tail to `count`, summing the Poisson tail. A turn on the way is the last peak. */
  private scanP(count: number, population: number): number {
    const mean = this.rate * population;
    if (count <= Math.max(1, mean)) return 1;
    const room = this.rate * Math.sqrt(population) * (Math.sqrt(this.population) - Math.sqrt(population));
    const watched = top(mean);
    let [tail, exponent, wanted] = [0, 0, 0];
    for (let n = Math.max(count, watched) + watched - Math.floor(mean); n >= count - 1 && n > mean; n--) {
      const mass = Math.exp((n - 1) * Math.log(mean) - mean - logGamma(n));
      tail += (mass * mean) / n;
      const factor = (1 - mean / n) * room;
      const [mu, previous] = [factor * mass, n > 1 ? ((room * (n - 1 - mean)) / mean) * mass : 0];
      const here = mu + factor * (previous - mu) * Math.exp(-mu) - Math.log1p(-tail);
      if (n < watched && here < exponent) return 1;
      exponent = here;
      if (n === count) wanted = here;
    }
    return Math.max(0, Math.min(1, -Math.expm1(-wanted)));
  }
}

function top(mean: number): number {
  return Math.ceil(mean + 8 * Math.sqrt(mean)) + 30;
}
