import type { Hub } from "../hub/hub";

/** Ctrl+Z undoes and Ctrl+Shift+Z or Ctrl+Y redoes, anywhere in an element but its text fields. */
export function undoKeys(root: HTMLElement, hub: Hub): void {
  root.addEventListener("keydown", (event) => {
    const key = event.key.toLowerCase();
    const isTyping = event.target instanceof HTMLInputElement && ["text", "number"].includes(event.target.type);
    if (!(event.ctrlKey || event.metaKey) || isTyping || (key !== "z" && key !== "y")) return;
    event.preventDefault();
    event.stopPropagation();
    hub.revisit(key === "y" || event.shiftKey ? "redo" : "undo");
  });
}
