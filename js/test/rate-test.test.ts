import { expect, test } from "vitest";
import tails from "../../tests/stats/disease/binomial_values.json";
import values from "../../tests/stats/disease/rate_test_values.json";
import { type Kind, RateTest } from "../src/views/disease/rate-test";

type Row = [number, number, Kind, number, number, number, number, number, number | null];

test.each(values as Row[])("%d cases in %d, %s at %d: rate %d in %d", (...row) => {
  const [cases, whole, kind, alpha, rate, population, ...expected] = row;
  const rates = new RateTest(cases / whole, whole, kind, alpha);
  [rates.p(rate, population), rates.minRate(population), rates.minPopulation(rate)].forEach((found, at) => {
    const wanted = expected[at];
    if (wanted === null) expect(found).toBe(Infinity);
    else expect(Math.abs(found - wanted)).toBeLessThanOrEqual(1e-6 * wanted);
  });
});

test.each(tails)("%d of %d cases in a share of %d have SciPy's tail", (cases, total, share, wanted) => {
  const found = new RateTest(total / 1e9, 1e9, "a_priori", 0.05).pOfCases(cases, share * 1e9);
  expect(Math.abs(found - wanted)).toBeLessThanOrEqual(1e-6 * wanted);
});
