import type { Hub } from "../hub/hub";
import type { Model } from "../hub/model";
import { Controls, type Option } from "./controls";
import { controlButton, el, keepKeys, setChildren, setText } from "./dom";
import type { Said } from "./headline";
import { undoKeys } from "./keys";
import { Legend } from "./legend";
import { Popover } from "./popover";
import { activity, Notice } from "./status";
import { Toolbar } from "./toolbar";

/** The least width of a view whose header has room for shortcuts beside the title. */
const ROOMY = 420;
const TALLY_WIDTH = 90;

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
  readonly tools: Toolbar;
  readonly legend = new Legend();
  readonly notice: Notice;
  /** Further fields for the options, which need no kernel. */
  readonly ownOptions = el("div", "own-options");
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
    private readonly panel?: Panel,
  ) {
    this.controls = new Controls(hub, model, signal);
    this.options = new Popover(controlButton("options", "Options"), signal);
    this.notice = new Notice(hub, () => this.controls.isAuthor, signal, !panel);
    this.tools = new Toolbar(signal);
    this.tools.add("panel", ...(panel?.tools ?? []));
    const header = el(
      "div",
      "header",
      el("div", "title", this.name, this.step),
      ...(panel ? [] : [activity(hub, signal)]),
      this.tools.shortcuts,
      this.options.button,
      this.options.root,
      this.tools.menu.button,
      this.tools.menu.root,
      ...(panel ? [panel.maximize] : []),
    );
    const { root } = this;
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
    root.classList.toggle("stw-offline", !hub.hasKernel);
    // Outside a board the header holds the tally too. On a Leaflet map the title has a line of its own.
    const width = root.clientWidth - (this.panel ? 0 : TALLY_WIDTH);
    this.tools.fit(width >= ROOMY || root.classList.contains("stw-hosted"));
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
