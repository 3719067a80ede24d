import { controlButton, el, type Icon, iconButton, setChildren } from "./dom";
import { Popover } from "./popover";

/** The menu's sections, in order. */
const SECTIONS = ["pointer", "selection", "zoom", "save", "panel"] as const;
export type Section = (typeof SECTIONS)[number];

/** An icon with its words, which show while it is in the menu. The hint is for its tooltip. */
export function toolButton(icon: Icon, label: string, action: () => void, hint = ""): HTMLButtonElement {
  const button = iconButton(icon, label, action);
  button.append(el("span", "", label));
  if (hint) button.title = `${label}. ${hint}`;
  return button;
}

export function zoomButtons(zoomIn: () => void, zoomOut: () => void, reset: () => void): HTMLButtonElement[] {
  return [
    toolButton("zoomIn", "Zoom in", zoomIn, "Or click the view, then scroll"),
    toolButton("zoomOut", "Zoom out", zoomOut),
    toolButton("reset", "Show everything", reset),
  ];
}

/** A panel's tools: one menu that names them, and a few shortcuts that leave it for the header if there is room. */
export class Toolbar {
  readonly shortcuts = el("div", "shortcuts");
  readonly menu: Popover;
  private readonly sections = SECTIONS.map((name) => ({ name, root: el("div"), buttons: [] as HTMLElement[] }));
  private readonly favorites = new Set<HTMLElement>();
  private readonly pinned: HTMLElement[] = [];
  private isRoomy = false;

  constructor(signal: AbortSignal) {
    this.menu = new Popover(controlButton("tools", "Tools"), signal);
    const { root } = this.menu;
    root.classList.add("stw-menu");
    root.append(...this.sections.map((section) => section.root));
    // Before the tool acts, so that the menu is in no saved picture and the tool may move the focus.
    root.addEventListener("click", () => this.menu.close(), { capture: true });
    root.addEventListener("keydown", (event) => this.moveFocus(event));
  }

  add(section: Section, ...buttons: HTMLElement[]): void {
    this.sections[SECTIONS.indexOf(section)].buttons.push(...buttons);
    this.arrange();
  }

  /** Show these tools of the menu in the header instead, while it has room. */
  favor(...buttons: HTMLElement[]): void {
    for (const button of buttons) this.favorites.add(button);
    this.arrange();
  }

  /** Add buttons that are always in the header. */
  pin(...buttons: HTMLElement[]): void {
    this.pinned.push(...buttons);
    this.arrange();
  }

  fit(isRoomy: boolean): void {
    this.isRoomy = isRoomy;
    this.arrange();
  }

  private arrange(): void {
    const inHeader = [...this.pinned, ...(this.isRoomy ? this.favorites : [])];
    setChildren(this.shortcuts, inHeader);
    for (const { root, buttons } of this.sections) {
      const inMenu = buttons.filter((button) => !inHeader.includes(button));
      setChildren(root, inMenu);
    }
  }

  private moveFocus(event: KeyboardEvent): void {
    const by = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!by) return;
    event.preventDefault();
    const buttons = [...this.menu.root.querySelectorAll("button")].filter((button) => button.checkVisibility());
    const at = buttons.indexOf(event.target as HTMLButtonElement);
    buttons.at((at + by) % buttons.length)?.focus();
  }
}
