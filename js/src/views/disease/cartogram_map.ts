import type { Context } from "../../canvas/layer";
import type { Point } from "../../canvas/region";
import { betweenNodes } from "../../geo/grid";
import type { CartogramMapFields } from "../../hub/fields";
import type { Spec } from "../../ui/view";
import { RateMap, type ScanWindow } from "./rate-map";

const POINTS_A_SIDE = 100;

export default class CartogramMap extends RateMap<Spec & CartogramMapFields> {
  protected traceWindow(context: Context, { box: { left, top, right, bottom } }: ScanWindow): void {
    if (!this.drawing) return;
    const { scale, x, y } = this.drawing.camera;
    const corners = [
      [left, top],
      [right, top],
      [right, bottom],
      [left, bottom],
    ];
    corners.forEach(([x0, y0], side) => {
      const [x1, y1] = corners[(side + 1) % 4];
      for (let at = 0; at < POINTS_A_SIDE; at++) {
        const [u, v] = this.placeOf(x0 + ((x1 - x0) * at) / POINTS_A_SIDE, y0 + ((y1 - y0) * at) / POINTS_A_SIDE);
        context.lineTo(x + scale * u, y + scale * v);
      }
    });
    context.closePath();
  }

  private placeOf(x: number, y: number): Point {
    const { origin, pitch, columns, rows, places } = this.spec.inverse;
    const onGrid = (value: number, nodes: number) => Math.max(0, Math.min(nodes - 1.001, (value - origin) / pitch));
    return betweenNodes(places, columns, onGrid(x, columns), onGrid(y, rows));
  }
}
