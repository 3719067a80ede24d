import type { Hub } from "../hub/hub";
import type { Model } from "../hub/model";
import { el } from "./dom";

/** As state/controls.py describes it. */
export interface Option {
  name: string;
  label: string;
  hint: string;
  advanced: boolean;
  kind: "choice" | "number" | "flag" | "note";
  value: string | number | boolean;
  choices: string[];
  bounds: [number, number] | null;
  whole: boolean;
}

type Input = HTMLSelectElement | HTMLInputElement;

/** The fields for a board's or a view's options. They show Python's values, except while a change is under way. */
export class Controls {
  /** Whether the last change was asked for here. */
  isAuthor = false;
  private options: Option[] = [];
  private readonly fields = new Map<string, { field: HTMLElement; input: Input }>();
  private readonly waiting = new Set<string>();

  constructor(
    private readonly hub: Hub,
    private readonly model: Model,
    signal: AbortSignal,
  ) {
    hub.status.watch(() => {
      if (hub.status.value.work?.changes || !this.waiting.size) return;
      this.waiting.clear();
      // A change that was refused or stopped has left the options as they were.
      this.show(this.options);
    }, signal);
    hub.channel<unknown>("controls", undefined).watch(() => {
      this.isAuthor = hub.channel<unknown>("controls", undefined).value === this;
    }, signal);
  }

  claim(): void {
    this.hub.channel<unknown>("controls", undefined).set(this);
  }

  /** A field for each option. Fields are kept, so that one in use keeps the focus. */
  show(options: Option[]): HTMLElement[] {
    this.options = options;
    return options.map((option) => {
      if (option.kind === "note") return el("div", "note", String(option.value));
      const { field, input } = this.fields.get(option.name) ?? this.make(option);
      const isTyping = option.kind === "number" && input.dataset.typing;
      if (!this.waiting.has(option.name) && !isTyping) fill(input, option);
      field.title = option.hint ? `${option.label}. ${option.hint}` : option.label;
      return field;
    });
  }

  private make(option: Option): { field: HTMLElement; input: Input } {
    const { name, label, kind } = option;
    const input: Input = kind === "choice" ? el("select") : el("input");
    if (input instanceof HTMLInputElement) input.type = kind === "flag" ? "checkbox" : "number";
    input.dataset.stwControl = name;
    input.ariaLabel = label;
    input.oninput = () => {
      input.dataset.typing = "true";
    };
    input.onchange = () => {
      const { checked, valueAsNumber } = input as HTMLInputElement;
      const value = kind === "choice" ? input.value : kind === "flag" ? checked : valueAsNumber;
      input.dataset.typing = "";
      this.waiting.add(name);
      this.claim();
      this.hub.settle();
      this.model.send?.({ type: "control", name, value: Number.isNaN(value) ? null : value });
    };
    const made = { field: el("label", "field", el("span", "", label), input), input };
    made.field.dataset.kind = kind;
    this.fields.set(name, made);
    return made;
  }
}

function fill(input: Input, { value, choices, bounds, whole }: Option): void {
  if (input instanceof HTMLSelectElement) {
    const isSame = choices.length === input.length && choices.every((each, at) => each === input.options[at].value);
    if (!isSame)
      input.replaceChildren(...choices.map((each) => Object.assign(el("option", "", each), { value: each })));
    input.value = String(value);
  } else if (bounds) Object.assign(input, { min: bounds[0], max: bounds[1], step: whole ? 1 : "any", value });
  else input.checked = value === true;
}
