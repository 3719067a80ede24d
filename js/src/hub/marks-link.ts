import type { Hub } from "./hub";
import { maskOf, same, unitsOf } from "./mask";
import { listen, type Model } from "./model";

interface Mark extends Model {
  set(name: string, value: unknown): void;
  save_changes(): void;
}

/** Keep the `selected` of the user's bqplot marks and the selection equal. `jslink` cannot: the types differ. */
export function linkMarks(hub: Hub, signal: AbortSignal): void {
  const linked = new Set<string>();
  const link = async (id: string) => {
    const mark = (await hub.model.widget_manager?.get_model(id).catch(() => undefined)) as Mark | undefined;
    if (!mark) return;
    const marked = () => maskOf(hub.count, (mark.get("selected") as Iterable<number> | null) ?? []);
    const show = () => {
      if (same(marked(), hub.selection.value)) return;
      mark.set("selected", hub.selected ? Uint32Array.from(unitsOf(hub.selection.value)) : null);
      mark.save_changes();
    };
    listen(mark, "change:selected", () => hub.select(marked()), signal);
    hub.selection.watch(show, signal);
    show();
  };
  const update = () => {
    for (const id of hub.model.get("marks") as string[]) {
      if (!linked.has(id)) void link(id);
      linked.add(id);
    }
  };
  listen(hub.model, "change:marks", update, signal);
  update();
}
