import { el } from "./dom";

/** A box under a button. A second click, Escape, or a click or the focus elsewhere closes it. */
export class Popover {
  readonly root = Object.assign(el("div", "popover"), { hidden: true, role: "group" });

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
        this.show(false);
        button.focus();
      });
    }
  }

  show(isOpen: boolean): void {
    if (isOpen) this.opening?.();
    this.root.hidden = !isOpen;
    this.button.ariaExpanded = String(isOpen);
    if (isOpen) this.root.querySelector<HTMLElement>("select, input, button, textarea")?.focus({ preventScroll: true });
  }
}
