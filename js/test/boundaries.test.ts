import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { expect, test } from "vitest";

const SOURCE = join(import.meta.dirname, "../src");
const LAYERS = ["hub", "ui", "canvas", "geo", "views"];
/** Of values or of types alone, for its effects, or in an expression. */
const IMPORT = /(?:from |import |import\()"(\.[^"]*)(?<!\.json)"/g;

/** Every import of one of our modules by another, as the folders of each. */
function imports(): { text: string; from: string[]; to: string[] }[] {
  const files = readdirSync(SOURCE, { recursive: true, encoding: "utf8" }).filter((file) => file.endsWith(".ts"));
  return files.flatMap((file) =>
    [...readFileSync(join(SOURCE, file), "utf8").matchAll(IMPORT)].map(([, target]) => ({
      text: `${file} imports ${target}`,
      from: file.split(sep),
      to: relative(SOURCE, join(SOURCE, dirname(file), target)).split(sep),
    })),
  );
}

/** The circles among modules, each as the way around it. */
function circles(edges: [from: string, to: string][]): string[] {
  const found: string[] = [];
  const finished = new Set<string>();
  const visit = (module: string, way: string[]) => {
    if (way.includes(module)) found.push([...way.slice(way.indexOf(module)), module].join(" > "));
    if (way.includes(module) || finished.has(module)) return;
    for (const [from, to] of edges) if (from === module) visit(to, [...way, module]);
    finished.add(module);
  };
  for (const [from] of edges) visit(from, []);
  return found;
}

test("a circle is found, however long", () => {
  const edges = ["ab", "bc", "ad", "dc", "ce"].map((pair) => [...pair] as [string, string]);
  expect(circles(edges)).toEqual([]);
  expect(circles([...edges, ["e", "b"]])).toEqual(["b > c > e > b"]);
});

test("no modules import one another in a circle, not even for types", () => {
  const name = (parts: string[]) => parts.join("/").replace(/(\/index)?(\.ts)?$/, "");
  expect(circles(imports().map(({ from, to }) => [name(from), name(to)]))).toEqual([]);
});

test("imports point down the layers", () => {
  const inLayers = imports().filter(({ from }) => from.length > 1);
  expect(inLayers.length).toBeGreaterThan(100);
  const upward = inLayers.filter(({ from, to }) => !LAYERS.slice(0, LAYERS.indexOf(from[0]) + 1).includes(to[0]));
  expect(upward.map(({ text }) => text)).toEqual([]);
});

test("subjects do not import one another", () => {
  const between = imports().filter(({ from, to }) => from.length > 2 && to[0] === "views" && from[1] !== to[1]);
  expect(between.map(({ text }) => text)).toEqual([]);
});
