/** A binary heap of numbers, the least on top. */
export class Heap {
  private readonly items: number[] = [];

  peek(): number | undefined {
    return this.items[0];
  }

  push(item: number): void {
    let at = this.items.length;
    for (let parent = (at - 1) >> 1; at > 0 && this.get(parent) > item; parent = (at - 1) >> 1) {
      this.items[at] = this.get(parent);
      at = parent;
    }
    this.items[at] = item;
  }

  pop(): void {
    const item = this.items.pop();
    if (item === undefined || this.items.length === 0) return;
    let at = 0;
    for (;;) {
      const child = 2 * at + (this.get(2 * at + 2) < this.get(2 * at + 1) ? 2 : 1);
      if (this.get(child) >= item) break;
      this.items[at] = this.get(child);
      at = child;
    }
    this.items[at] = item;
  }

  private get(at: number): number {
    return this.items[at] ?? Number.POSITIVE_INFINITY;
  }
}
