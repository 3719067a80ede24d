import { el } from "./dom";

const SKIPPED = ".stw-tools, .stw-tooltip, .stw-controls, [hidden]";

/** Save a view as it stands on the page (canvases, text and colored boxes, without its controls) as a PNG. */
export function downloadPng(root: HTMLElement, name: string, paper: string): void {
  const frame = root.getBoundingClientRect();
  const ratio = Math.max(2, devicePixelRatio);
  const canvas = Object.assign(el("canvas"), { width: frame.width * ratio, height: frame.height * ratio });
  const context = canvas.getContext("2d") as CanvasRenderingContext2D;
  context.fillStyle = paper;
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.scale(ratio, ratio);
  context.translate(-frame.left, -frame.top);
  paint(context, root);
  canvas.toBlob((blob) => {
    if (!blob) return;
    const href = URL.createObjectURL(blob);
    Object.assign(el("a"), { href, download: `${name.replace(/[^\p{L}\p{N}]+/gu, "-")}.png` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 10_000);
  });
}

function paint(context: CanvasRenderingContext2D, node: Element): void {
  if (node.matches(SKIPPED)) return;
  const style = getComputedStyle(node);
  const { left, top, width, height } = node.getBoundingClientRect();
  context.save();
  context.globalAlpha *= Number(style.opacity);
  context.fillStyle = style.backgroundColor;
  context.fillRect(left, top, width, height);
  if (style.overflow !== "visible") {
    context.beginPath();
    context.rect(left, top, width, height);
    context.clip();
  }
  if (node instanceof HTMLCanvasElement && width) context.drawImage(node, left, top, width, height);
  Object.assign(context, {
    font: style.font || `${style.fontSize} ${style.fontFamily}`,
    fillStyle: style.color,
    textBaseline: "middle",
  });
  for (const child of node.childNodes) if (child instanceof Text) write(context, child);
  const depth = (child: Element) => Number(getComputedStyle(child).zIndex) || 0;
  for (const child of [...node.children].sort((a, b) => depth(a) - depth(b))) paint(context, child);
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
