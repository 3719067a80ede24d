import type { Tick } from "./axes";

const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
/** In pixels. An axis that is shorter has no room for two whole dates. */
const NARROW = 180;

type Ruler = { measureText(text: string): { width: number } };

/** Ticks for an axis of steps: at months or years if they are dates, and otherwise as many labels as fit. */
export function stepTicks(ruler: Ruler, steps: string[], width: number): Tick[] {
  const dated = dateTicks(steps.map(timeOf), width);
  if (dated.length > (width < NARROW ? 0 : 1)) return dated;
  const room = Math.max(...[steps[0], steps.at(-1) ?? ""].map((text) => ruler.measureText(text).width)) + 26;
  const least = Math.ceil((steps.length * room) / Math.max(width, 1));
  const every = [1, 2, 3, 5, 10, 20, 25, 50].find((each) => each >= least) ?? least;
  const first = /^\d{4}$/.test(steps[0]) ? steps.slice(0, every).findIndex((year) => +year % every === 0) : 0;
  return steps.map((text, at): Tick => [at, text]).filter(([at]) => at % every === Math.max(first, 0));
}

function timeOf(label: string): number {
  const [, year, month, day, quarter] = /^(\d{4})(?:-(\d\d)(?:-(\d\d))?(?:$|[ T/])|Q([1-4])$)/.exec(label) ?? [];
  if (Number(month) > 12 || month === "00") return Number.NaN; // Such as the season 2019-20.
  return Date.UTC(Number(year), quarter ? 3 * Number(quarter) - 3 : Number(month) - 1, Number(day ?? 1));
}

/** The first of a month may lie between two steps. */
function dateTicks(times: number[], width: number): Tick[] {
  if (times.length < 2 || times.some((time, at) => !(time >= (times[at - 1] ?? time)))) return [];
  const [first, last] = [times[0] - 1, times[times.length - 1]].map((time) => {
    const date = new Date(time);
    return 12 * date.getUTCFullYear() + date.getUTCMonth();
  });
  const perMonth = width / (last - first);
  const least = Math.max(52 / perMonth, (last - first) / times.length / 1.1);
  const every = [1, 2, 3, 6, 12, 24, 60, 120, 240, 600].find((each) => each >= least) ?? 1200;
  const ticks: Tick[] = [];
  for (let month = Math.ceil((first + 1) / every) * every; month <= last; month += every) {
    const year = Math.floor(month / 12);
    const time = Date.UTC(year, month % 12);
    const after = times.findIndex((each) => each >= time);
    const place = after && after - (times[after] - time) / (times[after] - times[after - 1]);
    // Uneven steps can bring two months close together.
    if (ticks.length && ((place - ticks[ticks.length - 1][0]) * width) / times.length < 40) continue;
    const text = month % 12 ? MONTHS[month % 12] + (ticks.length ? "" : ` ${year}`) : String(year);
    ticks.push([place, text]);
  }
  return ticks;
}
