/** marimo and Panel put each widget in a shadow root, which the page's styles and lookups do not enter. */

const sheets = new Map<string, CSSStyleSheet>();

/** Give our styles to the shadow root that the element is in, now or once it is on the page. */
export function styleShadow(element: HTMLElement, css: string, signal: AbortSignal): void {
  const adopt = () => {
    const root = element.getRootNode();
    if (element.isConnected) observer.disconnect();
    if (!(root instanceof ShadowRoot)) return;
    const sheet = sheets.get(css) ?? new CSSStyleSheet();
    if (!sheets.has(css)) sheet.replaceSync(css);
    sheets.set(css, sheet);
    if (!root.adoptedStyleSheets.includes(sheet)) root.adoptedStyleSheets = [...root.adoptedStyleSheets, sheet];
  };
  const observer = new ResizeObserver(adopt);
  observer.observe(element);
  signal.addEventListener("abort", () => observer.disconnect());
  adopt();
}

export function parentOf(element: Element): Element | null {
  const parent = element.assignedSlot ?? element.parentNode;
  return parent instanceof ShadowRoot ? parent.host : parent instanceof Element ? parent : null;
}

/** The element inside this one that has the focus. */
export function focusIn(element: Element): Element | null {
  const focused = (element.getRootNode() as Partial<DocumentOrShadowRoot>).activeElement ?? null;
  return element.contains(focused) ? focused : null;
}
