/** The hub's anywidget module. A view's or board's own module is a stub that calls the `mount` exported here. */
import { Hub } from "./hub/hub";
import { linkMarks } from "./hub/marks-link";
import { listen, type Model } from "./hub/model";
import { Board, type FillCell } from "./ui/board";
import { mountForeign } from "./ui/foreign";
import { styleShadow } from "./ui/shadow";
import type { Mount } from "./ui/view";
import { mountView } from "./views";

interface Host {
  getModel(reference: string): Promise<Model>;
}

/** Shiny announces a new view after the board that holds it, so a model is waited for. */
async function modelOf(host: Host, id: string): Promise<Model> {
  for (let pause = 20; ; pause *= 2) {
    try {
      return await host.getModel(`anywidget:${id}`);
    } catch (error) {
      if (pause > 2000) throw error;
      await new Promise((done) => setTimeout(done, pause));
    }
  }
}

async function mount(hub: Hub, { host, ...place }: Omit<Mount, "hub"> & { host: Host }): Promise<void> {
  const { model, signal } = place;
  await hub.connected;
  if (signal.aborted) return;
  styleShadow(place.el, hub.model.get("_css") as string, signal);
  void hub.attend(model);
  if (model.get("_kind")) return mountView({ ...place, hub });
  const fill: FillCell = async (id, cell) => {
    const child = await modelOf(host, id);
    if (cell.signal.aborted) return;
    if (!(child.get("_own_id") && child.get("_kind"))) return mountForeign(model, id, cell);
    void hub.attend(child);
    if (child.get("_hub") !== model.get("_hub"))
      await new Promise((done) => listen(child, "change:_hub", done, signal));
    if (cell.signal.aborted) return;
    mountView({ ...cell, hub, model: child });
  };
  new Board({ ...place, hub }, fill);
}

export default {
  initialize({ model, signal }: { model: Model; signal: AbortSignal }) {
    const hub = new Hub(model, signal);
    linkMarks(hub, signal);
    return { mount: (widget: Parameters<typeof mount>[1]) => mount(hub, widget) };
  },
};
