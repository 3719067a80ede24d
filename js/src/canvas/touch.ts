/** A finger on a view. Up or down it scrolls the page, sideways it drags, and a tap is a click. */
import type { Point } from "./region";

/** Whether a pointer that has begun to move by `shift` is a finger that the browser is about to take for scrolling. */
export function isScrolling(event: PointerEvent, [across, down]: Point): boolean {
  const isFree = event.pointerType === "touch" && getComputedStyle(event.target as Element).touchAction !== "none";
  return isFree && Math.abs(down) >= Math.abs(across);
}

const TAP_SLOP = 5;

/** Follow a press along a track. A mouse acts at once, and a finger once it has tapped or moved sideways. */
export function followPress(stage: HTMLElement, act: (event: PointerEvent) => void): void {
  let start: Point | undefined;
  let isActing = false;
  stage.addEventListener("pointerdown", (event) => {
    stage.setPointerCapture(event.pointerId);
    [start, isActing] = [[event.clientX, event.clientY], event.pointerType !== "touch"];
    if (isActing) act(event);
  });
  stage.addEventListener("pointermove", (event) => {
    if (!start) return;
    const shift: Point = [event.clientX - start[0], event.clientY - start[1]];
    isActing ||= Math.hypot(...shift) > TAP_SLOP && !isScrolling(event, shift);
    if (isActing) act(event);
  });
  stage.addEventListener("pointerup", (event) => start && !isActing && act(event));
  stage.addEventListener("lostpointercapture", () => {
    start = undefined;
  });
}
