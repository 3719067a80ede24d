/** What anywidget does not tell a module: whether its model hears from the kernel. Only here do we look beneath it. */
import type { Model } from "./model";

type Handler = (message: unknown) => Promise<void>;

interface RawModel extends Model {
  comm_live?: boolean;
  comm?: { on_msg(handler: Handler): void; send(data: object, callbacks: object): void };
  _handle_comm_msg?: Handler;
}

/** The ipywidgets model behind anywidget's, in the hosts that have one. */
export async function rawModel(model: Model): Promise<RawModel | undefined> {
  try {
    return (await model.widget_manager?.get_model(model.get("_own_id") as string)) as RawModel | undefined;
  } catch {
    return undefined;
  }
}

/**
 * anywidget gives a model two seconds to start, and after that drops its updates in silence. Such a model gets
 * ipywidgets' own handler back, and asks for what it has missed. False if it stays deaf.
 */
export async function restoreUpdates(model: Model): Promise<boolean> {
  const raw = await rawModel(model);
  if (!raw?.comm || !raw._handle_comm_msg) return true;
  try {
    await raw._handle_comm_msg({ content: { data: { method: "probe" } } });
    return true;
  } catch {
    const inherited: Handler | undefined = Object.getPrototypeOf(Object.getPrototypeOf(raw))._handle_comm_msg;
    if (!inherited) return false;
    raw._handle_comm_msg = inherited;
    raw.comm.on_msg(inherited.bind(raw));
    raw.comm.send({ method: "request_state" }, {});
    return true;
  }
}
