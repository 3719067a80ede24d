import { iconButton, setIcon } from "./dom";

/** A play button. While it plays it calls `advance` at an interval, until that returns false. */
export class Player {
  readonly button = iconButton("play", "Play", () => this.toggle());
  private timer?: ReturnType<typeof setInterval>;

  constructor(
    private readonly start: () => number,
    private readonly advance: () => boolean,
    signal: AbortSignal,
  ) {
    signal.addEventListener("abort", () => this.stop());
  }

  toggle(): void {
    if (this.timer !== undefined) {
      this.stop();
      return;
    }
    this.timer = setInterval(() => this.advance() || this.stop(), this.start());
    setIcon(this.button, "pause", "Pause");
  }

  stop(): void {
    clearInterval(this.timer);
    this.timer = undefined;
    setIcon(this.button, "play", "Play");
  }
}
