/** A running summary of how long requests take, in seconds. */
export class Timings {
  count = 0;
  total = 0;
  longest = 0;
  private squares = 0;

  /** Adds `count` requests that took this long in all. */
  add(seconds: number, count = 1): void {
    if (count === 0) return;
    this.count += count;
    this.total += seconds;
    this.squares += seconds ** 2 / count;
    this.longest = Math.max(this.longest, seconds / count);
  }

  get mean(): number {
    return this.count && this.total / this.count;
  }

  get deviation(): number {
    return this.count > 1 ? Math.sqrt(Math.max(0, this.squares - this.total * this.mean) / (this.count - 1)) : 0;
  }
}
