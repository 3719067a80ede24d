/** The script of an exported page: the same views, over stand-ins for their models and with no kernel. */

import { Hub } from "./hub/hub";
import { unitsOf } from "./hub/mask";
import type { Model } from "./hub/model";
import { Board } from "./ui/board";
import { mountView } from "./views";

type State = Record<string, unknown>;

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

const page: { hub: State; rows: unknown; views: State[] } = JSON.parse(
  document.getElementById("stw-page")?.textContent ?? "",
  decode,
);
const { signal } = new AbortController();
const hub = new Hub(standIn(page.hub), signal);

const board = standIn({ _cells: page.views.map((_, at) => String(at)), _rows: page.rows, _controls: [] });
new Board({ hub, model: board, el: document.querySelector("main") ?? document.body, signal }, async (id, cell) =>
  mountView({ ...cell, hub, model: standIn(page.views[Number(id)]) }),
);

// A page has no Python to ask, so scripts around it read the selection here.
Object.assign(globalThis, {
  stwidgets: { selected: () => Array.from(unitsOf(hub.selection.value), (unit) => hub.name(unit)) },
});
