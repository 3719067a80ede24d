import type { Hub } from "../hub/hub";
import { combine, combineFor, maskOf } from "../hub/mask";
import { el } from "./dom";
import { plainWords, suggest } from "./names";

const MOST_SUGGESTIONS = 8;

/** A box that suggests units as one types, and selects and shows the one that is chosen. */
export function searchBox(hub: Hub, signal: AbortSignal): HTMLElement {
  const list = Object.assign(el("div", "popover suggestions"), { hidden: true, role: "listbox", ariaLabel: "Units" });
  list.id = `stw-${Math.random().toString(36).slice(2)}`;
  const input = Object.assign(el("input", "query"), { type: "text", placeholder: "Find…", spellcheck: false });
  Object.assign(input, { role: "combobox", ariaLabel: "Find a unit", ariaAutoComplete: "list", ariaExpanded: "false" });
  input.dataset.stwControl = "search";
  input.setAttribute("aria-controls", list.id);
  const index = hub.channel<string[]>("search index", []);
  let [units, active]: [number[], number] = [[], 0];
  /** The unit that the box names, until something else is typed. */
  let found: number | undefined;

  const open = (isOpen: boolean) => {
    list.hidden = !isOpen;
    input.ariaExpanded = String(isOpen);
    input.setAttribute("aria-activedescendant", isOpen ? `${list.id}-${active}` : "");
    hub.hovered.set(isOpen ? (units[active] ?? -1) : -1);
  };
  const choose = (unit: number, event: MouseEvent | KeyboardEvent) => {
    hub.select(combine(hub.selection.value, maskOf(hub.count, [unit]), combineFor(event)));
    hub.settle();
    hub.reveal.set({ zoom: false });
    [found, input.value] = [unit, hub.name(unit)];
    input.select();
    open(false);
    forgetIfUnselected();
  };
  const forgetIfUnselected = () => {
    if (found === undefined || hub.selection.value[found]) return;
    [found, units, input.value] = [undefined, [], ""];
    open(false);
  };
  hub.selection.watch(forgetIfUnselected, signal);
  const show = () => {
    const options = (units.length ? units : [-1]).map((unit, at) => {
      const option = el("div", "", unit < 0 ? "No unit has that name" : hub.name(unit));
      option.onpointerdown = (event) => {
        event.preventDefault();
        if (unit >= 0) choose(unit, event);
      };
      const state = { ariaSelected: String(unit >= 0 && at === active), ariaDisabled: String(unit < 0) };
      return Object.assign(option, { role: "option", id: `${list.id}-${at}`, ...state });
    });
    list.replaceChildren(...options);
    open(input.value.trim() !== "");
  };
  input.oninput = () => {
    found = undefined;
    if (!index.value.length) index.set(Array.from({ length: hub.count }, (_, unit) => plainWords(hub.name(unit))));
    [units, active] = [suggest(index.value, (unit) => hub.name(unit), input.value, MOST_SUGGESTIONS), 0];
    show();
  };
  input.onblur = () => open(false);
  input.onkeydown = (event) => {
    const move = { ArrowDown: 1, ArrowUp: units.length - 1 }[event.key];
    if (event.key === "Escape") open(false);
    if (event.key === "Enter" && units.length) choose(units[active], event);
    if (move === undefined || !units.length) return;
    event.preventDefault();
    active = (active + move) % units.length;
    show();
  };
  return el("div", "anchor search", input, list);
}
