import { el } from "./dom";

const MARGIN = 4;

/**
 * A box under a button. A second click, Escape, or a click or the focus elsewhere closes it.
 *
 * It is in the browser's top layer, where no panel covers it and no notebook's output cuts it off.
 */
export class Popover {
  readonly root = Object.assign(el("div", "popover"), { hidden: true, role: "group", popover: "manual" });

  constructor(
    readonly button: HTMLButtonElement,
    signal: AbortSignal,
    private readonly opening?: () => void,
  ) {
    this.root.ariaLabel = button.ariaLabel;
    button.ariaExpanded = "false";
    button.onclick = () => this.show(Boolean(this.root.hidden));
    const dismiss = (event: Event) => {
      const path = event.composedPath();
      if (!this.root.hidden && !path.includes(this.root) && !path.includes(button)) this.show(false);
    };
    document.addEventListener("pointerdown", dismiss, { capture: true, signal });
    // A click on its own background gives the focus to what is around it.
    const leave = (event: Event) => (event.target as Node).contains(this.root) || dismiss(event);
    document.addEventListener("focusin", leave, { capture: true, signal });
    for (const node of [button, this.root]) {
      node.addEventListener("keydown", (event) => {
        if ((event as KeyboardEvent).key !== "Escape" || this.root.hidden) return;
        event.stopPropagation();
        this.close();
      });
    }
    const place = () => this.root.hidden || this.place();
    addEventListener("scroll", place, { capture: true, passive: true, signal });
    addEventListener("resize", place, { signal });
    const observer = new ResizeObserver(() => requestAnimationFrame(place));
    observer.observe(this.root);
    signal.addEventListener("abort", () => observer.disconnect());
  }

  show(isOpen: boolean): void {
    if (isOpen) this.opening?.();
    this.root.hidden = !isOpen;
    this.button.ariaExpanded = String(isOpen);
    this.root.togglePopover(isOpen);
    if (!isOpen) return;
    this.place();
    this.root.querySelector<HTMLElement>("select, input, button, textarea")?.focus({ preventScroll: true });
  }

  /** Close it, and give the keyboard back to its button. */
  close(): void {
    this.show(false);
    this.button.focus({ preventScroll: true });
  }

  /** Under the button, or above it if it fits better there, and within the window. */
  private place(): void {
    const { root } = this;
    const { top, right, bottom } = this.button.getBoundingClientRect();
    const [above, below] = [top - MARGIN, innerHeight - bottom - MARGIN];
    const isBelow = root.scrollHeight < below || below > above;
    root.style.maxHeight = `${isBelow ? below : above}px`;
    root.style.top = `${isBelow ? bottom : top - root.offsetHeight}px`;
    root.style.left = `${Math.max(MARGIN, Math.min(right, innerWidth - MARGIN) - root.offsetWidth)}px`;
  }
}
