import type { Lineage } from "../../hub/fields";
import type { Mask } from "../../hub/mask";

export function withDescendants(mask: Mask, { parents, order }: Lineage): Mask {
  const family = mask.slice();
  for (const event of order) if (parents[event] >= 0) family[event] |= family[parents[event]];
  return family;
}
