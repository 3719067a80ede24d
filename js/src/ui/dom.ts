/** An element. Strings among its children become text nodes: this is how all data reaches the page. */
export function el<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  className = "",
  ...children: (Node | string)[]
): HTMLElementTagNameMap[K] {
  const node = document.createElement(tag);
  if (className) node.className = className.replace(/\S+/g, "stw-$&");
  node.append(...children);
  return node;
}

export function setText(node: HTMLElement, text: string): void {
  if (node.textContent !== text) node.textContent = text;
}

/** Nodes that are in place are not touched, and so keep the focus. */
export function setChildren(parent: HTMLElement, children: HTMLElement[]): void {
  for (const child of [...parent.children]) if (!children.includes(child as HTMLElement)) child.remove();
  children.forEach((child, at) => {
    if (parent.children[at] !== child) parent.insertBefore(child, parent.children[at] ?? null);
  });
}

/** Plain keys pressed inside an element are its own, and never a notebook's shortcuts. */
export function keepKeys(root: HTMLElement): void {
  root.dataset.lmSuppressShortcuts = "true";
  root.tabIndex = -1;
  root.addEventListener("keydown", (event) => event.ctrlKey || event.metaKey || event.stopPropagation());
  // JupyterLab moves the focus to the cell whenever it sees it enter one.
  root.addEventListener("focusin", (event) => event.stopPropagation());
  root.addEventListener("mousedown", (event) => event.button === 0 && event.stopPropagation());
  // MathJax would typeset a name with dollar signs in it.
  root.classList.add("tex2jax_ignore", "mathjax_ignore");
}

const ICONS = {
  point: "M4 2v11l3-3 2 4 2-1-2-4h4z",
  rectangle: "M2.5 3.5h11v9h-11z",
  circle: "M2.5 8a5.5 5.5 0 1 0 11 0a5.5 5.5 0 1 0-11 0",
  line: "M3 13L13 3",
  lasso: "M5 11C0 9 2 3 8 3s8 6 2 8c-2 .6-4 .5-5 0zl-1 3.5",
  pan: "M8 1.5v13M1.5 8h13M6 3.5l2-2 2 2M6 12.5l2 2 2-2M3.5 6l-2 2 2 2M12.5 6l2 2-2 2",
  window: "M2.5 2.5h11v11h-11zM8 6v4M6 8h4",
  zoomIn: "M8 3v10M3 8h10",
  zoomOut: "M3 8h10",
  reset: "M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10",
  invert: "M2.5 2.5h11v11h-11zM2.5 13.5l11-11M7 13.5l6.5-6.5M11 13.5l2.5-2.5",
  neighbors: "M6 6h4v4H6zM2.5 5V2.5H5M11 2.5h2.5V5M13.5 11v2.5H11M5 13.5H2.5V11M8 2v1M8 13v1M2 8h1M13 8h1",
  reference: "M1.5 13c4 0 3.5-10 6.5-10s2.5 10 6.5 10",
  download: "M8 2v8M4.5 7L8 10.5 11.5 7M3 13.5h10",
  play: "M4.5 2.5v11l9-5.5z",
  pause: "M5.5 3v10M10.5 3v10",
  previous: "M10 3.5L5.5 8l4.5 4.5",
  next: "M6 3.5L10.5 8 6 12.5",
  maximize: "M9.5 2.5h4v4M13.5 2.5L9 7M6.5 13.5h-4v-4M2.5 13.5L7 9",
  restore: "M13 7H9V3M9 7l4.5-4.5M3 9h4v4M7 9l-4.5 4.5",
  options: "M2 4.5h7M12 4.5h2M10.5 2.5v4M2 11.5h2M7 11.5h7M5.5 9.5v4",
  tools: "M2.5 7.5h1v1h-1zM7.5 7.5h1v1h-1zM12.5 7.5h1v1h-1z",
  undo: "M5.5 3L2.5 6l3 3M2.5 6H10a3.5 3.5 0 0 1 0 7H6",
  redo: "M10.5 3l3 3-3 3M13.5 6H6a3.5 3.5 0 0 0 0 7h4",
  "zoom-to-selection": "M2 7a5 5 0 1 0 10 0A5 5 0 1 0 2 7M10.7 10.7L14 14M5.5 5.5h3v3h-3z",
  "add-view": "M8 2.5v11M2.5 8h11",
  code: "M5 4.5L1.5 8 5 11.5M11 4.5L14.5 8 11 11.5M9 3L7 13",
  export: "M8 10V2M5 5l3-3 3 3M2.5 9v4.5h11V9",
  earlier: "M13 8H3M7 4L3 8l4 4",
  later: "M3 8h10M9 4l4 4-4 4",
  stop: "M4 4h8v8H4z",
  close: "M4 4l8 8M12 4l-8 8",
};
export type Icon = keyof typeof ICONS;

export function setIcon(button: HTMLElement, icon: Icon, label: string): void {
  const svg = document.createElementNS("http://www.w3.org/2000/svg", "svg");
  svg.setAttribute("viewBox", "0 0 16 16");
  svg.appendChild(document.createElementNS(svg.namespaceURI, "path")).setAttribute("d", ICONS[icon]);
  button.replaceChildren(svg);
  button.title = button.ariaLabel = label;
}

export function iconButton(icon: Icon, label: string, action?: () => void): HTMLButtonElement {
  const button = el("button", "icon");
  button.dataset.tool = icon;
  button.onclick = action ?? null;
  setIcon(button, icon, label);
  return button;
}

/** A button that tests and users' automation can find by its `data-stw-control`. */
export function controlButton(name: Icon, label: string, action?: () => void): HTMLButtonElement {
  const button = iconButton(name, label, action);
  button.dataset.stwControl = name;
  return button;
}

export function checkbox(label: string, checked: boolean, changed: (checked: boolean) => void): HTMLElement {
  const input = Object.assign(el("input"), { type: "checkbox", checked });
  input.onchange = () => changed(input.checked);
  return el("label", "control", input, label);
}

export function choice(label: string, options: string[], chosen: number, changed: (at: number) => void) {
  const select = el("select", "", ...options.map((option) => el("option", "", option)));
  select.selectedIndex = chosen;
  select.ariaLabel = label;
  select.onchange = () => changed(select.selectedIndex);
  return el("label", "control", label, select);
}

export function slider(label: string, max: number, value: number, changed: (value: number) => void) {
  const input = Object.assign(el("input"), { type: "range", min: "0", max: String(max), ariaLabel: label });
  input.value = String(value);
  input.oninput = () => changed(input.valueAsNumber);
  return input;
}
