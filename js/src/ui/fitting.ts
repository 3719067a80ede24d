/** How high a board's rows are, for the room that there is. */
import { parentOf } from "./shadow";

export interface Row {
  /** In pixels, at a laptop's width. */
  height: number;
  widths: number[];
  /** A column beside all the other rows. */
  aside?: boolean;
  /** Whether one of its views gives the board a headline. */
  hasHeadline?: boolean;
}

export interface Room {
  width: number;
  height: number;
  /** Whether the board has the window to itself. */
  fills: boolean;
}

export const GAP = 6;
const [LAPTOP, PHONE, NARROWEST_PANEL] = [930, 600, 225];
const MOST_SQUEEZE = 0.8;
const [LEAST_ASIDE_WIDTH, ASIDE_SHARE, LEAST_ASIDE_HEIGHT] = [270, 0.22, 480];
/** However low the window, a panel is given this much. */
const LEAST_SCREENFUL = 400;

/** The most that one panel may take. */
export function screenful({ height }: Room): number {
  return Math.max(LEAST_SCREENFUL, height);
}

/** A column at the side: its width, and how many rows it stands beside. Those further down keep the whole width. */
export function fitAside(rows: Row[], { width }: Room): { width: number; rows: number } {
  let [count, height] = [0, 0];
  while (count < rows.length && height < LEAST_ASIDE_HEIGHT) height += rows[count++].height;
  return { width: Math.round(Math.max(LEAST_ASIDE_WIDTH, ASIDE_SHARE * width)), rows: count };
}

/** For each row, its number of columns and the height of each panel. */
export function fitRows(rows: Row[], room: Room, aside = { width: 0, rows: 0 }): { columns: number; height: number }[] {
  const { width, height, fills } = room;
  const lines = rows.map(({ widths }, at) => {
    const own = width - (at < aside.rows ? aside.width + GAP : 0);
    return Math.ceil(widths.length / (own < PHONE ? 1 : Math.floor(own / NARROWEST_PANEL)));
  });
  const natural = rows.reduce((sum, row, at) => sum + lines[at] * row.height, 0);
  const fitting = (height - GAP * (lines.reduce((sum, count) => sum + count, 0) - 1)) / natural;
  const widened = Math.max(1, width / LAPTOP);
  const largest = fills ? 1.3 * widened : Math.min(1.4, widened);
  // What cannot fit is scrolled, and then need not be squeezed.
  const scale = fitting < MOST_SQUEEZE ? 1 : Math.min(fitting, largest);
  return rows.map((row, at) => ({
    columns: Math.ceil(row.widths.length / lines[at]),
    height: Math.floor(Math.min(row.height * scale, screenful(room))),
  }));
}

/** The room for an element: the rest of the window in Voila and in a page, and a screenful in a notebook. */
export function roomFor(element: HTMLElement, above: number): Room {
  const { body } = document;
  const width = element.clientWidth;
  const isNested = element.closest(".stw-foreign");
  if (isNested) return { width, height: isNested.clientHeight - above, fills: true };
  if (body.classList.contains("stw-page") || "voila" in body.dataset) {
    let top = element.getBoundingClientRect().top;
    for (let node = parentOf(element); node; node = parentOf(node)) top += node.scrollTop;
    return { width, height: innerHeight - (top < innerHeight / 3 ? top : above) - 16, fills: true };
  }
  const notebook = element.closest(".jp-WindowedPanel-outer");
  // Elsewhere the window may be a frame that grows with what it holds.
  return { width, height: notebook ? notebook.clientHeight - above - 14 : Infinity, fills: false };
}
