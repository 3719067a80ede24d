import type { Hub } from "../hub/hub";
import { el, setText } from "./dom";

/** As state/content.py has it. */
export interface Headline {
  text: string;
  detail: string;
}

export interface Said extends Headline {
  isStale: boolean;
}

/** What a board has found, in a sentence, and the way back from a close look at one finding. */
export class HeadlineBar {
  readonly root = el("div", "headline");
  private readonly text = el("strong");
  private readonly detail = el("small");
  private readonly words = Object.assign(el("p", "", this.text, this.detail), { ariaLive: "polite" });

  constructor(hub: Hub, signal: AbortSignal) {
    const back = el("button", "chip", "← Whole map");
    back.dataset.stwControl = "whole-map";
    back.onclick = () => {
      // The button is about to go, and the keyboard must stay on the board.
      this.root.parentElement?.focus({ preventScroll: true });
      hub.backOut();
    };
    const offer = () => {
      back.hidden = !hub.isCloseUp.value;
    };
    hub.isCloseUp.watch(offer, signal);
    offer();
    this.root.append(this.words, back);
  }

  show(said: Said | undefined): void {
    const { text, words } = this;
    // A short remark in brackets at the end, such as the p, is kept on one line.
    const [, start, bracket = ""] = /^(.*?)(\([^()]{1,16}\))?$/s.exec(said?.text ?? "") ?? [];
    if (text.textContent !== start + bracket) text.replaceChildren(start, el("span", "", bracket));
    setText(this.detail, said?.detail ?? "");
    words.title = said?.text ?? "";
    text.toggleAttribute("data-stw-headline", said !== undefined);
    if (said?.isStale) words.dataset.busy = "true";
    else delete words.dataset.busy;
  }
}
