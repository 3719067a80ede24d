import { rgb } from "d3-color";
import THEMES from "../../../stwidgets/base/themes.json";
import { parentOf } from "./shadow";

/** Figures have the same colors. `accent` means "selected", and nothing else; `found` outlines what a test has found. */
export type Theme = typeof THEMES.light;
const { light: LIGHT, dark: DARK }: Record<string, Theme> = THEMES;

export const FONT = 'system-ui, -apple-system, "Segoe UI", Roboto, "Liberation Sans", sans-serif';

export function isDark(color: string): boolean {
  const { r, g, b } = rgb(color);
  const [red, green, blue] = [r, g, b].map((channel) => (channel / 255) ** 2.2);
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue < 0.18;
}

export function applyTheme(root: HTMLElement, theme: Theme): void {
  root.dataset.theme = theme.name;
  for (const [name, color] of Object.entries(theme)) root.style.setProperty(`--stw-${name}`, color);
}

/** Light or dark by the nearest painted background, which holds in every host without knowing any. */
export function themeAround(root: HTMLElement): Theme {
  for (let node = parentOf(root); node; node = parentOf(node)) {
    const color = rgb(getComputedStyle(node).backgroundColor);
    if (color.opacity > 0.5) {
      return { ...(isDark(color.formatHex()) ? DARK : LIGHT), paper: color.formatHex() };
    }
  }
  return LIGHT;
}

export function watchTheme(changed: () => void, signal: AbortSignal): void {
  const observer = new MutationObserver(changed);
  const attributeFilter = ["class", "data-theme", "data-jp-theme-light", "data-jp-theme-name"];
  for (const node of [document.documentElement, document.body]) observer.observe(node, { attributeFilter });
  signal.addEventListener("abort", () => observer.disconnect());
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", changed, { signal });
  // JupyterLab sets its attributes before the new style sheet has loaded.
  document.addEventListener("load", changed, { capture: true, signal });
}
