/** The twin of stats/binomial.py. Both pass tests/stats/binomial_values.json. */

/** Stirling's series, after stepping up to where it is exact to double precision. */
export function logGamma(x: number): number {
  if (x < 15) return logGamma(x + 1) - Math.log(x);
  const series = (1 / 12 - (1 / 360 - (1 / 1260 - 1 / (1680 * x * x)) / (x * x)) / (x * x)) / x;
  return (x - 0.5) * Math.log(x) - x + 0.5 * Math.log(2 * Math.PI) + series;
}

/** The chance that so many of all cases, or more, fall in a part with this share of the risk. */
export function binomialTail(cases: number, total: number, share: number): number {
  if (cases <= 0) return 1;
  const [a, b] = [cases, total - cases + 1];
  // The fraction converges quickly only below the mean, so above it take the other tail.
  return share < (a + 1) / (a + b + 2) ? incompleteBeta(a, b, share) : 1 - incompleteBeta(b, a, 1 - share);
}

/** The regularized incomplete beta function, by the continued fraction of DLMF 8.17.22. */
function incompleteBeta(a: number, b: number, x: number): number {
  const front = Math.exp(a * Math.log(x) + b * Math.log1p(-x) + logGamma(a + b) - logGamma(a + 1) - logGamma(b));
  // Sum from the bottom up, from a depth past which the terms no longer matter.
  let fraction = 1;
  for (let m = 60 + 4 * Math.ceil(Math.sqrt(Math.min(a, b))); m >= 0; m--) {
    const even = ((m + 1) * (b - m - 1) * x) / ((a + 2 * m + 1) * (a + 2 * m + 2));
    const odd = -((a + m) * (a + b + m) * x) / ((a + 2 * m) * (a + 2 * m + 1));
    fraction = 1 + odd / (1 + even / fraction);
  }
  return front / fraction;
}
