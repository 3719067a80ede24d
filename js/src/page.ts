/** The script of an exported page: the same views, over stand-ins for their models and with no kernel. */

import { Hub } from "./hub/hub";
import { unitsOf } from "./hub/mask";
import type { Model } from "./hub/model";
import { el } from "./ui/dom";
import { mountView } from "./views";

type State = Record<string, unknown>;
type Part = { view: State } | { classes: string[]; children: Part[] };

function standIn(state: State): Model {
  return { get: (name) => state[name], on() {}, off() {} };
}

function decode(key: string, value: unknown): unknown {
  if (key !== "buffers") return value;
  return (value as string[]).map((text) => {
    const letters = atob(text);
    const bytes = new Uint8Array(letters.length);
    for (let at = 0; at < letters.length; at++) bytes[at] = letters.charCodeAt(at);
    return bytes;
  });
}

const page: { hub: State; root: Part } = JSON.parse(document.getElementById("stw-page")?.textContent ?? "", decode);
const { signal } = new AbortController();
const hub = new Hub(standIn(page.hub), signal);

function build(part: Part, parent: HTMLElement): void {
  const node = parent.appendChild(el("div"));
  if ("view" in part) {
    node.classList.add(...(part.view._dom_classes as string[]));
    mountView({ hub, model: standIn(part.view), el: node, signal });
  } else {
    node.classList.add(...part.classes);
    for (const child of part.children) build(child, node);
  }
}

build(page.root, document.body);

// A page has no Python to ask, so scripts around it read the selection here.
Object.assign(globalThis, {
  stwidgets: { selected: () => unitsOf(hub.selection.value).map((unit) => hub.name(unit)) },
});
