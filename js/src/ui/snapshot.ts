import { el } from "./dom";

const SKIPPED =
  ".stw-header button, .stw-activity, .stw-tooltip, .stw-controls, .stw-status, .stw-passing, .leaflet-bar, [hidden]";
const PRINT_WIDTH = 2400;

let printRatio: number | undefined;

export function isPrinting(): boolean {
  return printRatio !== undefined;
}

/** Device pixels to a CSS pixel, for all drawing. */
export function pixelRatio(): number {
  return printRatio ?? devicePixelRatio;
}

type Images = Map<Element, HTMLImageElement | undefined>;

/**
 * Save a view as a PNG: its canvases drawn afresh at print resolution, with its text and colored boxes, and without
 * its controls. False if an image had to be left out.
 */
export async function downloadPng(root: HTMLElement, name: string, paper: string, redraw: () => void) {
  const shown = [...root.querySelectorAll("img")].filter((image) => image.naturalWidth);
  const images: Images = new Map(await Promise.all(shown.map(async (each) => [each, await readable(each)] as const)));
  const frame = root.getBoundingClientRect();
  const ratio = Math.max(2, Math.min(6, Math.ceil(PRINT_WIDTH / frame.width)));
  const canvas = Object.assign(el("canvas"), { width: frame.width * ratio, height: frame.height * ratio });
  const context = canvas.getContext("2d") as CanvasRenderingContext2D;
  context.fillStyle = paper;
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.scale(ratio, ratio);
  context.translate(-frame.left, -frame.top);
  try {
    printRatio = ratio;
    redraw();
    paint(context, root, images);
  } finally {
    printRatio = undefined;
    redraw();
  }
  canvas.toBlob((blob) => blob && download(blob, name, "png"));
  return ![...images.values()].includes(undefined);
}

export function download(blob: Blob, name: string, extension: string): void {
  const href = URL.createObjectURL(blob);
  Object.assign(el("a"), { href, download: `${name.replace(/[^\p{L}\p{N}]+/gu, "-")}.${extension}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10_000);
}

/** A canvas can be saved only if the server of each image in it has said so. */
function readable({ src }: HTMLImageElement): Promise<HTMLImageElement | undefined> {
  const copy = Object.assign(new Image(), { crossOrigin: "anonymous", src });
  return copy.decode().then(
    () => copy,
    () => undefined,
  );
}

function paint(context: CanvasRenderingContext2D, node: Element, images: Images): void {
  if (node.matches(SKIPPED)) return;
  const style = getComputedStyle(node);
  const { left, top, width, height } = node.getBoundingClientRect();
  if (style.visibility === "hidden") return;
  context.save();
  context.globalAlpha *= Number(style.opacity);
  context.fillStyle = style.backgroundColor;
  context.fillRect(left, top, width, height);
  if (style.overflow !== "visible") {
    context.beginPath();
    context.rect(left, top, width, height);
    context.clip();
  }
  // Trajectories are cut off above and below their axes.
  const [above, , below = above] = (style.clipPath.match(/-?[\d.]+/g) ?? []).map(Number);
  if (above !== undefined) {
    context.beginPath();
    context.rect(left, top + above, width, height - above - below);
    context.clip();
  }
  const image = node instanceof HTMLCanvasElement ? node : images.get(node);
  if (image && width) context.drawImage(image, left, top, width, height);
  Object.assign(context, {
    font: style.font || `${style.fontSize} ${style.fontFamily}`,
    fillStyle: style.color,
    textBaseline: "middle",
  });
  for (const child of node.childNodes) if (child instanceof Text) write(context, child);
  const depth = (child: Element) => Number(getComputedStyle(child).zIndex) || 0;
  for (const child of [...node.children].sort((a, b) => depth(a) - depth(b))) paint(context, child, images);
  context.restore();
}

/** Word by word, where the browser has put each, so that lines break as they do on the page. */
function write(context: CanvasRenderingContext2D, text: Text): void {
  const range = document.createRange();
  for (const word of text.data.matchAll(/\S+/g)) {
    range.setStart(text, word.index);
    range.setEnd(text, word.index + word[0].length);
    const { left, top, height } = range.getBoundingClientRect();
    context.fillText(word[0], left, top + height / 2);
  }
}
