const REST_MS = 120;

/**
 * Sends a changing state to the kernel: one message is in flight and only the newest waits.
 *
 * Once the state rests it goes out unanswered, so that it stands in a busy kernel's queue ahead of the
 * cell that the user runs next. The widget protocol's own throttle would hold it back until after that cell.
 */
export class Outbox {
  private sent = 0;
  private answered = 0;
  private waiting?: ReturnType<typeof setTimeout>;

  constructor(private readonly send: (serial: number) => void) {}

  changed(): void {
    this.discard();
    this.waiting = setTimeout(() => this.flush(), REST_MS);
    if (this.answered === this.sent) this.flush();
  }

  flush(): void {
    if (this.waiting === undefined) return;
    this.discard();
    this.send(++this.sent);
  }

  discard(): void {
    clearTimeout(this.waiting);
    this.waiting = undefined;
  }

  /** Take the kernel's echo of a message. True if nothing newer has happened here since. */
  answer(serial: number): boolean {
    this.answered = serial;
    if (serial === this.sent) this.flush();
    return serial === this.sent;
  }
}
