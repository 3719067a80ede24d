import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { expect, test } from "vitest";

const SOURCE = join(import.meta.dirname, "../src");
const LAYERS = ["hub", "ui", "canvas", "geo", "views"];

/** Every import of one of our modules by another, as the folders of each. */
function imports(): { text: string; from: string[]; to: string[] }[] {
  const files = readdirSync(SOURCE, { recursive: true, encoding: "utf8" }).filter((file) => file.endsWith(".ts"));
  return files.flatMap((file) =>
    [...readFileSync(join(SOURCE, file), "utf8").matchAll(/from "(\.[^"]*)"/g)].map(([, target]) => ({
      text: `${file} imports ${target}`,
      from: file.split(sep),
      to: relative(SOURCE, join(SOURCE, dirname(file), target)).split(sep),
    })),
  );
}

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
