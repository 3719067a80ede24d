import type { Hub } from "../hub/hub";
import { listen, type Model } from "../hub/model";
import { Controls, type Option } from "./controls";
import { el, iconButton, setChildren } from "./dom";
import { Popover } from "./popover";
import { activity, Notice } from "./status";

const FIELD_WIDTH = 92;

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
    const folded = el("div", "anchor", this.more.button, this.more.root);
    this.root.append(this.fields, folded, el("div", "spacer"), activity(hub, signal), notice.root);
    listen(model, "change:_controls", () => this.fit(), signal);
    hub.trouble.watch(() => this.fit(), signal);
  }

  fit(): void {
    const options = this.hub.hasKernel ? (this.model.get("_controls") as Option[]) : [];
    const fields = this.controls.show(options);
    const spare = this.fields.offsetWidth + (this.root.querySelector(".stw-spacer")?.clientWidth ?? 0);
    const open = fields.filter((_, at) => !options[at].folded).slice(0, Math.floor(spare / FIELD_WIDTH));
    setChildren(this.fields, open);
    setChildren(
      this.more.root,
      fields.filter((field) => !open.includes(field)),
    );
    this.more.button.hidden = open.length === fields.length;
  }
}
