import { format } from "d3-format";
import { type Context, Layer, label, stroke } from "../../canvas/layer";
import type { CartogramTestsFields } from "../../hub/fields";
import { unitsOf } from "../../hub/mask";
import { checkbox, choice, el, setText, slider } from "../../ui/dom";
import { formatCount, formatP, plural } from "../../ui/format";
import { Change, type Mount, type Spec, View } from "../../ui/view";
import { clusterOf, Rates } from "./rate-map";
import { type Kind, RateTest } from "./rate-test";

const KINDS: Kind[] = ["a_priori", "scan"];
const LEAST_COMPACT = 0.6; // About a rectangle of three to one.
const [HEIGHT, CAPTIONS, NOTCHES] = [96, 34, 100];
const ROUGH = "Under five cases are expected";
const formatRate = format(",.4~r");

export default class CartogramTests extends View<Spec & CartogramTestsFields> {
  private readonly rates = Rates.of(this.hub, this.spec);
  private readonly stage = el("div", "squares");
  private readonly layer = new Layer();
  private readonly window = el("div", "figures");
  private readonly region = el("div", "figures");
  private readonly caution = Object.assign(el("div", "caution"), { tabIndex: 0 });
  private readonly roughSquares = Object.assign(el("div", "caution"), { tabIndex: 0 });

  constructor(mount: Mount) {
    super(mount);
    const { rates, signal } = this;
    this.body.classList.add("stw-split");
    this.body.before(this.controls());
    this.stage.append(this.layer.canvas);
    this.stage.style.height = `${HEIGHT}px`;
    const heading = (text: string) => el("strong", "", text);
    this.body.append(
      el("div", "", heading("Scan window"), this.window, heading("Selected region"), this.region, this.caution),
      el(
        "div",
        "",
        heading(`Least significant area and ${this.spec.isExpected ? "expected cases" : "population"}`),
        this.stage,
        this.roughSquares,
      ),
    );
    rates.window.watch(() => this.invalidate(Change.Pointer), signal);
    for (const store of [rates.test, rates.pixelsEach]) store.watch(() => this.invalidate(Change.Frame), signal);
  }

  protected draw(change: Change): void {
    this.showWindow();
    if (change >= Change.Selection) this.showRegion();
    if (change < Change.Frame) return;
    this.layer.resize(this.stage.clientWidth, HEIGHT);
    this.layer.draw(({ context }) => this.drawSquares(context));
  }

  private showWindow(): void {
    const [window, test] = [this.rates.window.value, this.rates.test.value];
    if (!window) {
      setText(this.window, "Point at the cartogram.");
      return;
    }
    const { rate, population } = window;
    const caution = test.isRough(population) ? `\n${ROUGH} here, so this p may be too small.` : "";
    setText(this.window, this.figures(rate, population, test.p(rate, population)) + caution);
  }

  private get measure(): string {
    return this.spec.isExpected ? "ratio" : "rate";
  }

  private amount(population: number): string {
    return this.spec.isExpected && population < 100 ? format(".3~r")(population) : formatCount(population);
  }

  private figures(rate: number, population: number, p: number): string {
    const verdict = p <= this.rates.test.value.alpha ? "significant" : "not significant";
    const size = `${this.spec.isExpected ? "Expected" : "Population"} ${this.amount(population)} · ${this.measure}`;
    return `${size} ${formatRate(rate * this.spec.per)} · p ${formatP(p)}, ${verdict}`;
  }

  private showRegion(): void {
    const { cases, population, moments } = this.spec;
    const units = unitsOf(this.hub.selection.value);
    const sum = (value: (unit: number) => number) => units.reduce((total, unit) => total + value(unit), 0);
    const people = sum((unit) => population[unit]);
    const [area, x, y, polar] = [0, 1, 2, 3].map((part) => sum((unit) => moments[4 * unit + part]));
    const compactness = area ** 2 / 6 / (polar - (x * x + y * y) / area);
    const found = clusterOf(this.spec, units);
    const about = found ? "Kulldorff's cluster, with the scan's p" : `compactness ${compactness.toFixed(2)}`;
    const shape = () => `${plural(units.length, "district")} · ${about}`;
    const count = sum((unit) => cases[unit]);
    const p = () => found?.p ?? this.rates.test.value.pOfCases(count, people);
    const text = () => (people ? `${this.figures(count / people, people, p())}\n${shape()}` : "Nobody lives here.");
    setText(this.region, units.length ? text() : "Select districts. Shift adds, and Alt removes.");
    setText(
      this.caution,
      !found && compactness < LEAST_COMPACT
        ? "This region is far from compact, so the scan p does not apply to it."
        : "",
    );
  }

  /** Side by side, each in its own column. One that outgrows its column is cut off, and says so. */
  private drawSquares(context: Context): void {
    const { rates, spec, theme } = this;
    const sizes = spec.squares.map(({ rate }, at) => (at ? rates.test.value.minPopulation(rate) : Infinity));
    const rough = sizes.filter((size) => rates.test.value.isRough(size)).length;
    setText(this.roughSquares, rough ? `${ROUGH} in ${plural(rough, "square")}, which may be too small.` : "");
    const [pitch, floor] = [this.stage.clientWidth / sizes.length, HEIGHT - CAPTIONS];
    const described = spec.squares.map(({ rate, color }, at) => {
      const side = Math.sqrt(sizes[at] * rates.pixelsEach.value);
      const [across, up] = [Math.min(side, pitch - 8), Math.min(side, floor - 4)];
      const middle = (at + 0.5) * pitch;
      const isCut = across < side || up < side;
      const say = (text: string, y: number, halo?: string) =>
        label(context, text, middle, y, { color: theme.ink, width: pitch - 4, halo });
      if (Number.isFinite(side)) {
        stroke(
          context,
          theme.muted,
          1,
          () => context.rect(middle - across / 2, floor - up, across, up),
          isCut ? [3, 3] : [],
        );
        context.fillStyle = color;
        context.fill();
        if (isCut) say("cut off", floor - 12, theme.paper);
      } else ["No area", "is enough"].forEach((text, line) => void say(text, floor - 22 + 14 * line));
      say(`${spec.isExpected ? "Ratio" : "Rate"} ${format(",.3~r")(rate * spec.per)}`, floor + 11);
      if (Number.isFinite(side)) say(this.amount(sizes[at]), floor + 25);
      return Number.isFinite(side)
        ? `${this.amount(sizes[at])} ${spec.isExpected ? "expected" : "people"}, ${side.toFixed(1)} px`
        : "no area is enough";
    });
    Object.assign(this.stage, { role: "img", ariaLabel: described.join("; ") });
  }

  private controls(): HTMLElement {
    const { rates, spec } = this;
    const { rate, population, kind, alpha } = rates.test.value;
    const alphas = [...new Set([0.1, 0.05, 0.01, 0.001, alpha])].sort((a, b) => b - a);
    const retest = (kind: Kind, alpha: number) =>
      rates.test.set(new RateTest(rate, population, kind, alpha, spec.isExpected));
    const size = el("span", "", this.amount(rates.windowPopulation.value));
    // From a thousandth of the population to half of it, in equal ratios.
    const notch = Math.round((NOTCHES * Math.log((1000 * rates.windowPopulation.value) / population)) / Math.log(500));
    const title = spec.isExpected ? "Expected in window" : "Window population";
    const resize = slider(title, NOTCHES, notch, (at) => {
      rates.windowPopulation.set(Number(((population / 1000) * 500 ** (at / NOTCHES)).toPrecision(2)));
      setText(size, this.amount(rates.windowPopulation.value));
    });
    const overlay = checkbox("Kulldorff clusters", rates.showClusters.value, (shown) => rates.showClusters.set(shown));
    return el(
      "div",
      "controls",
      choice("Test", ["Named in advance", "Found by looking (scan)"], KINDS.indexOf(kind), (at) =>
        retest(KINDS[at], rates.test.value.alpha),
      ),
      choice("α", alphas.map(String), alphas.indexOf(alpha), (at) => retest(rates.test.value.kind, alphas[at])),
      el("label", "control", title, resize, size),
      ...(spec.scans ? [overlay] : []),
    );
  }
}
