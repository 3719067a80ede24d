/** A second cue beside color: hatching in areas and dashes along lines. Texture 0 is plain. */
export const DASHES = [[], [7, 2], [2.5, 2]];

export const SWATCHES = [
  "none",
  "repeating-linear-gradient(135deg, transparent 0 3px, #fffc 3px 4.5px)",
  "radial-gradient(#fffd 1.2px, transparent 1.4px) 0 0 / 4.5px 4.5px",
];

/** Whether the texture lightens the CSS pixel at x, y. */
export function isHatched(texture: number, x: number, y: number): boolean {
  return texture === 1 ? (x + y) % 5 < 1.2 : x % 4 < 1.6 && y % 4 < 1.6;
}
