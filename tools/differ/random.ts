/** A seeded source of choices, so that a seed names one input for ever. */
export class Random {
  #block: Buffer;
  #at = 0;

  constructor(seed: string) {
    this.#block = Bun.CryptoHasher.hash("sha256", seed);
  }

  /** A whole number from 0 to `limit - 1`. */
  below(limit: number): number {
    if (this.#at === this.#block.length) {
      this.#block = Bun.CryptoHasher.hash("sha256", this.#block);
      this.#at = 0;
    }
    this.#at += 4;
    return this.#block.readUInt32LE(this.#at - 4) % limit;
  }

  /** True once in `times`. */
  oneIn(times: number): boolean {
    return this.below(times) === 0;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)] as Item;
  }

  /** Runs one of the makers. */
  choose<Item>(...makers: (() => Item)[]): Item {
    return this.pick(makers)();
  }

  /** From `least` to `most` items. */
  some<Item>(least: number, most: number, make: () => Item): Item[] {
    return Array.from({ length: least + this.below(most - least + 1) }, make);
  }
}
