/** The hub's anywidget module. A view's own module is a stub that calls the `mount` exported here. */
import { Hub } from "./core/hub";
import { linkMarks } from "./core/marks-link";
import type { Model } from "./core/model";
import type { Mount } from "./core/view";
import { mountView } from "./views";

export default {
  initialize({ model, signal }: { model: Model; signal: AbortSignal }) {
    const hub = new Hub(model, signal);
    linkMarks(hub, signal);
    return { mount: (view: Omit<Mount, "hub">) => mountView({ ...view, hub }) };
  },
};
