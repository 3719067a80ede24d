import type { Hub } from "../hub/hub";
import { controlButton, el, iconButton, setText } from "./dom";
import { formatCount } from "./format";

/** The number of selected units or, while the kernel works, its progress and a button to stop it. */
export function activity(hub: Hub, signal: AbortSignal): HTMLElement {
  const [tally, label, progress] = [el("span", "tally"), el("span", "label"), el("progress")];
  const stop = controlButton("stop", "Stop", () => hub.stop());
  const working = el("span", "working", el("span", "", label, progress), stop);
  const show = () => {
    const work = hub.hasKernel ? hub.status.value.work : null;
    setText(tally, hub.selected ? `${formatCount(hub.selected)} selected` : "");
    [working.hidden, tally.hidden] = [!work, Boolean(work)];
    if (!work) return;
    setText(label, `${work.label}…`);
    progress.ariaLabel = label.title = work.label;
    if (work.share) progress.value = work.share;
    else progress.removeAttribute("value");
  };
  for (const store of [hub.status, hub.selection, hub.trouble]) store.watch(show, signal);
  show();
  return el("span", "activity", tally, working);
}

/**
 * What the kernel says about a change that was asked for here. One that stands alone, and is on no board's panel, also
 * shows trouble with the kernel, and warnings that no cell has shown. It takes no room.
 */
export class Notice {
  readonly root = Object.assign(el("div", "status"), { hidden: true });
  private readonly text = el("span");
  private said = { text: "", role: "status" };

  constructor(
    private readonly hub: Hub,
    isAuthor: () => boolean,
    signal: AbortSignal,
    private readonly standsAlone = true,
  ) {
    this.root.append(
      this.text,
      iconButton("close", "Dismiss", () => (this.said.text ? this.say("") : hub.dismissWarnings())),
    );
    let { serial } = hub.status.value;
    hub.status.watch(() => {
      const { role, text, serial: latest } = hub.status.value;
      if (latest !== serial) this.say(isAuthor() ? text : "", role);
      serial = latest;
    }, signal);
    if (!standsAlone) return;
    hub.warnings.watch(() => this.show(), signal);
    hub.trouble.watch(() => this.say(hub.trouble.value, "alert"), signal);
    this.say(hub.trouble.value, "alert");
  }

  say(text: string, role = "status"): void {
    this.said = { text, role };
    this.show();
  }

  private show(): void {
    const warnings = this.standsAlone && this.hub.hasKernel ? this.hub.warnings.value : [];
    const { text, role } = this.said.text ? this.said : { text: warnings.join("\n"), role: "status" };
    setText(this.text, text);
    this.text.role = role;
    this.root.toggleAttribute("data-warnings", !this.said.text);
    this.root.hidden = !text;
  }
}
