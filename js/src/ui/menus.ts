/** A board's menus, which need a kernel: to add to it, to get its code, and to export it. */
import { listen, type Model } from "../hub/model";
import { controlButton, el, setText } from "./dom";
import { Popover } from "./popover";
import { download } from "./snapshot";

interface Menu {
  views: string[];
  variables: string[];
  series: string[];
  downloads: string[];
}

interface FileMessage {
  type: string;
  name: string;
  extension: string;
  /** Why the user should think twice before keeping it. */
  caution: string;
}

function textButton(text: string, action: () => void): HTMLButtonElement {
  return Object.assign(el("button", "chip", text), { onclick: action });
}

export function addMenu(model: Model, signal: AbortSignal): HTMLElement {
  const popover: Popover = new Popover(controlButton("add-view", "Add a view or a variable"), signal, () => {
    const { views, variables, series } = model.get("_menu") as Menu;
    const send = (message: object) => {
      model.send?.(message);
      popover.close();
    };
    const form = (how: string, labels: string[], names: string[]) => {
      const selects = labels.map((ariaLabel, at) => {
        const options = names.map((name) => Object.assign(el("option", "", name), { value: name }));
        return Object.assign(el("select", "", ...options), { ariaLabel, selectedIndex: at });
      });
      const make = () => send({ type: "derive", how, names: selects.map((each) => each.value) });
      const fields = selects.map((select, at) => el("label", "field", labels[at], select));
      return names.length < labels.length ? [] : [el("hr"), ...fields, textButton(`Make a ${how}`, make)];
    };
    popover.root.replaceChildren(
      el("div", "choices", ...views.map((name) => textButton(name, () => send({ type: "add", name })))),
      ...form("rate", ["Cases", "Population"], variables),
      ...form("change", ["Change in"], series),
    );
  });
  return el("div", "anchor live", popover.button, popover.root);
}

export function codeMenu(model: Model, settle: () => void, signal: AbortSignal): HTMLElement {
  const text = Object.assign(el("pre", "code"), { tabIndex: 0 });
  const copy = textButton("Copy", () => {
    getSelection()?.selectAllChildren(text);
    navigator.clipboard?.writeText(text.textContent ?? "").then(
      () => setText(copy, "Copied"),
      () => setText(copy, "Press Ctrl+C"),
    );
  });
  const popover = new Popover(controlButton("code", "Show the Python code for this board"), signal, () => {
    setText(text, "Waiting for the kernel…");
    setText(copy, "Copy");
    settle();
    model.send?.({ type: "code" });
  });
  popover.root.classList.add("stw-wide");
  popover.root.append(text, copy);
  listen(
    model,
    "msg:custom",
    (reply: { type: string; text: string }) => reply.type === "code" && setText(text, reply.text),
    signal,
  );
  return el("div", "anchor live", popover.button, popover.root);
}

export function exportMenu(model: Model, settle: () => void, signal: AbortSignal): HTMLElement {
  // A board may be shown twice, and only the one that asked downloads.
  let isWaiting = false;
  const popover: Popover = new Popover(
    controlButton("export", "Export a report, a figure, the results or the page"),
    signal,
    () => {
      const ask = (name: string) => {
        isWaiting = true;
        settle();
        model.send?.({ type: "export", name });
        popover.close();
      };
      const { downloads } = model.get("_menu") as Menu;
      popover.root.replaceChildren(el("div", "choices", ...downloads.map((name) => textButton(name, () => ask(name)))));
    },
  );
  popover.root.classList.add("stw-exports");
  const received = ({ type, name, extension, caution }: FileMessage, buffers: DataView<ArrayBuffer>[]) => {
    if (type !== "file" || !isWaiting) return;
    isWaiting = false;
    const keep = () => download(new Blob(buffers), name, extension);
    if (!caution) return keep();
    const anyway = textButton("Download anyway", () => {
      keep();
      popover.close();
    });
    popover.show(true);
    popover.root.replaceChildren(Object.assign(el("div", "", caution), { role: "alert" }), anyway);
    anyway.focus({ preventScroll: true });
  };
  listen(model, "msg:custom", received, signal);
  return el("div", "anchor live", popover.button, popover.root);
}
