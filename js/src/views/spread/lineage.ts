import type { Mask } from "../../hub/mask";

/** Each event's parent (negative for none), and the events in an order that has parents first. */
export interface Lineage {
  parents: Int32Array;
  order: Int32Array;
}

export function withDescendants(mask: Mask, { parents, order }: Lineage): Mask {
  const family = mask.slice();
  for (const event of order) if (parents[event] >= 0) family[event] |= family[parents[event]];
  return family;
}
