/** Which recipes an edit of the configuration concerns. */
import { ALL_KEYS, EVERYTHING } from "../core/facets.ts";

interface Change {
  name: string;
  /** A parse is affected if it read all of one of these sets of names. */
  ways: number[][];
}

export class ConfigurationChanges {
  /** Set if every recipe is affected. */
  readonly general?: string;
  readonly #changes: Change[] = [];
  readonly #wanted = new Set<number>();
  /** Tells at one look that most names of a read log are not wanted. */
  readonly #sieve = new Uint8Array(1 << 16);

  /** `before` and `after` are facets, and `hash` gives a name's number in a read log. */
  constructor(before: Record<string, string>, after: Record<string, string>, hash: (name: string) => number) {
    const keys = [...new Set([...Object.keys(after), ...Object.keys(before)])].filter(
      (key) => before[key] !== after[key],
    );
    if (keys.includes(EVERYTHING))
      this.general = "a change to the exports, keys or Python functions of the configuration";
    for (const key of keys.sort((a, b) => Number(a === ALL_KEYS) - Number(b === ALL_KEYS))) {
      const [name = "", condition] = key.split("\n");
      // What has a condition matters where its overrides were active, or where the parse asked for all conditions.
      const ways = condition ? [[name, ...condition.split(":")].map(hash), [~hash(name) >>> 0]] : [[hash(name)]];
      this.#changes.push({
        name: name === ALL_KEYS ? "the set of variables" : name,
        ways,
      });
    }
    for (const number of this.#changes.flatMap(({ ways }) => ways.flat())) {
      this.#wanted.add(number);
      this.#sieve[number & 0xffff] = 1;
    }
  }

  /** The first changed variable that a parse read, if any. */
  culprit(reads: Uint32Array): string | undefined {
    const met = new Set<number>();
    for (let index = 0; index < reads.length; index++) {
      const number = reads[index] as number;
      if (this.#sieve[number & 0xffff] && this.#wanted.has(number)) met.add(number);
    }
    if (met.size === 0) return undefined;
    return this.#changes.find(({ ways }) => ways.some((way) => way.every((number) => met.has(number))))?.name;
  }
}
