/** The hub's anywidget module. A view's own module is a stub that calls the `mount` exported here. */
import { Hub } from "./hub/hub";
import { linkMarks } from "./hub/marks-link";
import type { Model } from "./hub/model";
import type { Mount } from "./ui/view";
import { mountView } from "./views";

export default {
  initialize({ model, signal }: { model: Model; signal: AbortSignal }) {
    const hub = new Hub(model, signal);
    linkMarks(hub, signal);
    return { mount: (view: Omit<Mount, "hub">) => mountView({ ...view, hub }) };
  },
};
