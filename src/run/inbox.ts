/** Work that callbacks leave for the run queue's loop, which does it in order and one piece at a time. */
export class Inbox {
  private readonly chores: (() => Promise<void> | void)[] = [];
  private wake?: () => void;
  private timer?: Timer;
  private breathedAt = performance.now();

  post(chore: () => Promise<void> | void): void {
    this.chores.push(chore);
    this.wake?.();
  }

  wakeAfter(milliseconds: number): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.wake?.(), milliseconds).unref();
  }

  async drain(): Promise<void> {
    // Skipping tasks never waits for anything, and would keep signals and the display from their turn.
    if (performance.now() - this.breathedAt > 50) {
      await new Promise(setImmediate);
      this.breathedAt = performance.now();
    }
    for (let chore = this.chores.shift(); chore; chore = this.chores.shift()) await chore();
  }

  async arrival(): Promise<void> {
    if (this.chores.length > 0) return;
    await new Promise<void>((resolve) => {
      this.wake = resolve;
    });
    this.wake = undefined;
  }
}
