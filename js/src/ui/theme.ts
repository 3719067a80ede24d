import { rgb } from "d3-color";
import { parentOf } from "./shadow";

const LIGHT = {
  name: "light",
  paper: "#ffffff",
  ink: "#1f2328",
  muted: "#636c76",
  grid: "#e9ebee",
  edge: "rgba(50,55,65,0.45)",
  quiet: "#e4e4e4",
  quietMark: "#aeb3ba",
  missing: "#3d3d3d",
  mark: "#4c78a8",
  /** Means "selected", and nothing else. */
  accent: "#bd5200",
  alert: "#c62828",
  /** Of the outlines around what a test has found. */
  found: "#8a1fd1",
};
export type Theme = typeof LIGHT;

const DARK: Theme = {
  name: "dark",
  paper: "#111111",
  ink: "#e6e8eb",
  muted: "#9aa3ad",
  grid: "#2b2e33",
  edge: "rgba(140,145,155,0.5)",
  quiet: "#33363b",
  quietMark: "#686e77",
  missing: "#d5d0e0",
  mark: "#6fa3d8",
  accent: "#ffa245",
  alert: "#ff8a80",
  found: "#d9a1ff",
};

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
