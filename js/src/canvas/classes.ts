import { rgb } from "d3-color";
import type { Classes, Surface } from "../hub/fields";
import type { Theme } from "../ui/theme";

/** One frame's classes in the theme's colors. */
export interface Palette {
  codes: Uint8Array;
  colors: string[];
  /** As ImageData holds them, without alpha. */
  pixels: Uint32Array;
  beneath: Uint8Array;
  textures: number[];
  /** Of lines, beside the usual. */
  widths?: number[];
}

export function toPixel(color: string): number {
  const { r, g, b } = rgb(color);
  return r | (g << 8) | (b << 16);
}

/** Python names two colors, "quiet" and "missing", whose values depend on the theme and on the kind of mark. */
export function paletteOf(classes: Classes, codes: Uint8Array, theme: Theme, quiet: string): Palette {
  const named: Record<string, string> = { quiet, missing: theme.missing };
  const colors = ((theme.name === "dark" && classes.darkColors) || classes.colors).map(
    (color) => named[color] ?? color,
  );
  return {
    codes,
    colors,
    pixels: Uint32Array.from(colors, toPixel),
    beneath: Uint8Array.from(colors, (_, code) => Number(classes.beneath.includes(code))),
    textures: classes.textures ?? [],
  };
}

export function surfacePalette(surface: Surface, codes: Uint8Array, theme: Theme): Palette {
  const named: Record<string, string> = { quiet: theme.quietMark, missing: theme.missing };
  const colors = surface.colors.map((color) => named[color] ?? color);
  const beneath = Uint8Array.from(surface.colors, (color) => Number(color in named));
  return { codes, colors, pixels: Uint32Array.from(colors, toPixel), beneath, textures: [], widths: surface.widths };
}

let zeros = new Uint8Array(0);

export function plainPalette(count: number, color: string): Palette {
  if (zeros.length !== count) zeros = new Uint8Array(count); // It is asked for at every move of a brush.
  const pixels = Uint32Array.of(toPixel(color));
  return { codes: zeros, colors: [color], pixels, beneath: Uint8Array.of(0), textures: [] };
}
