import type { Hub } from "../hub/hub";
import { listen, type Model } from "../hub/model";
import { Controls, type Option } from "./controls";
import { controlButton, el, iconButton, setChildren } from "./dom";
import { addMenu, codeMenu, exportMenu } from "./menus";
import { Popover } from "./popover";
import { searchBox } from "./search";
import { activity, Notice } from "./status";

const FIELD_WIDTH = 88;

/** A board's one line of controls. The rarer ones, and those for which there is no room, are folded away. */
export class Bar {
  readonly root = el("div", "bar");
  private readonly fields = el("div", "fields");
  private readonly controls: Controls;
  private readonly more: Popover;

  constructor(
    private readonly hub: Hub,
    private readonly model: Model,
    signal: AbortSignal,
  ) {
    this.controls = new Controls(hub, model, signal);
    this.more = new Popover(iconButton("options", "More settings"), signal);
    const notice = new Notice(hub, () => this.controls.isAuthor, signal);
    const advanced = el("div", "anchor", this.more.button, this.more.root);
    const tools = el(
      "div",
      "bar-tools",
      activity(hub, signal),
      searchBox(hub, signal),
      controlButton("undo", "Undo (Ctrl+Z)", () => hub.revisit("undo")),
      controlButton("redo", "Redo (Ctrl+Shift+Z)", () => hub.revisit("redo")),
      controlButton("zoom-to-selection", "Zoom to the selection, or without one to everything", () =>
        hub.reveal.set({ zoom: true }),
      ),
      ...(hub.hasKernel
        ? [
            addMenu(model, signal),
            codeMenu(model, () => hub.settle(), signal),
            exportMenu(model, () => hub.settle(), signal),
          ]
        : []),
    );
    this.root.append(this.fields, advanced, el("div", "spacer"), tools, notice.root);
    // Whatever is sent from this bar, it shows the answer.
    tools.addEventListener("click", () => this.controls.claim());
    listen(model, "change:_controls", () => this.fit(), signal);
    hub.trouble.watch(() => this.fit(), signal);
  }

  fit(): void {
    const options = this.hub.hasKernel ? (this.model.get("_controls") as Option[]) : [];
    this.root.classList.toggle("stw-offline", !this.hub.hasKernel);
    const fields = this.controls.show(options);
    const spare = this.fields.offsetWidth + (this.root.querySelector(".stw-spacer")?.clientWidth ?? 0);
    const open = fields.filter((_, at) => !options[at].advanced).slice(0, Math.floor(spare / FIELD_WIDTH));
    setChildren(this.fields, open);
    setChildren(
      this.more.root,
      fields.filter((field) => !open.includes(field)),
    );
    this.more.button.hidden = open.length === fields.length;
  }
}
