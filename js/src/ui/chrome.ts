import type { Hub } from "../hub/hub";
import type { Model } from "../hub/model";
import { Controls, type Option } from "./controls";
import { controlButton, el, iconButton, keepKeys, setChildren, setText } from "./dom";
import type { Said } from "./headline";
import { undoKeys } from "./keys";
import { Legend } from "./legend";
import { Popover } from "./popover";
import { activity, Notice } from "./status";

const TITLE_ROOM = 400;

/** What a board gives each of its views. */
export interface Panel {
  maximize: HTMLElement;
  /** To move and close it. */
  tools: HTMLElement[];
  /** Open the inspector on the view's test. */
  inspect(): void;
  /** Offer the board a headline. */
  say(said: Said): void;
}

/** What stands around a view's drawing: the title with the tools, the legend and note, and what lies over them. */
export class Chrome {
  readonly root = el("div", "view");
  readonly body = el("div", "body");
  readonly tools = el("div", "own-tools");
  readonly legend = new Legend();
  readonly notice: Notice;
  /** Further fields for the options, which need no kernel. */
  readonly ownOptions = el("div", "own-options");
  private readonly allTools = el("div", "tools", this.tools);
  private readonly name = el("span", "name");
  private readonly step = el("span", "step");
  private readonly note = el("div", "note");
  private readonly footer = el("div", "", this.legend.root, this.note);
  private readonly error = Object.assign(el("div", "error"), { role: "alert" });
  private readonly stale = Object.assign(el("div", "stale"), { role: "status" });
  private readonly controls: Controls;
  private readonly options: Popover;

  /** A view in a board leaves the tally and progress to its bar. */
  constructor(
    private readonly hub: Hub,
    model: Model,
    signal: AbortSignal,
    panel?: Panel,
  ) {
    this.controls = new Controls(hub, model, signal);
    this.options = new Popover(controlButton("options", "Options"), signal);
    this.notice = new Notice(hub, () => this.controls.isAuthor, signal, !panel);
    // Where the tools have no room, they unfold over the title.
    const unfold = Object.assign(iconButton("tools", "Tools"), { tabIndex: -1 });
    const header = el(
      "div",
      "header",
      el("div", "title", this.name, this.step),
      ...(panel ? [] : [activity(hub, signal)]),
      el("div", "toolbox", this.allTools, unfold),
      this.options.button,
      this.options.root,
      ...(panel ? [panel.maximize] : []),
    );
    const { root } = this;
    this.allTools.prepend(el("div", "panel-tools", ...(panel?.tools ?? [])));
    undoKeys(root, hub);
    hub.noteTouches(root);
    root.append(header, this.body, el("div", "footer", this.footer), this.error, this.stale, this.notice.root);
    root.role = "group";
    keepKeys(root);
  }

  retitle(name: string, step: string): void {
    setText(this.name, name);
    setText(this.step, step && ` · ${step}`);
    this.root.ariaLabel = this.name.title = this.name.textContent + (this.step.textContent ?? "");
  }

  layOut(note: string, error: string, options: Option[], hasOwnOptions: boolean): void {
    const { root, hub } = this;
    setText(this.note, note);
    setText(this.error, error);
    const fields = this.controls.show(hub.hasKernel ? options : []);
    setChildren(this.options.root, [...fields, this.ownOptions]);
    this.options.button.hidden = !fields.length && !hasOwnOptions;
    this.options.root.style.maxHeight = `${Math.max(200, root.clientHeight - 30)}px`;
    root.classList.toggle("stw-offline", !hub.hasKernel);
    root.classList.toggle("stw-roomy", root.clientWidth > this.allTools.offsetWidth + TITLE_ROOM);
    this.legend.resize(this.footer.clientWidth);
  }

  /** Dim the drawing and say why; or, with no reason, do not. */
  markStale(reason: string): void {
    setText(this.stale, reason);
    if (reason) this.root.dataset.busy = "true";
    else delete this.root.dataset.busy;
  }

  /** Maps side by side in a board get footers of one height, and so one size and position. */
  alignFooters(): void {
    const row = this.root.closest<HTMLElement>(".stw-panel-row");
    const footers = row?.querySelectorAll<HTMLElement>(":scope > :not(.stw-maximized) > .stw-map > .stw-footer > div");
    const tallest = Math.max(0, ...Array.from(footers ?? [], (each) => each.offsetHeight));
    row?.style.setProperty("--stw-footer", `${tallest}px`);
  }
}
