/** For each task, the recipes that lie below it along stated dependencies, as a bitset by recipe number. */
import type { Row, TaskTable } from "./table.ts";
import { walker } from "./walk.ts";

export type RecipeSet = Int32Array;

export class Reach {
  readonly #sets: (RecipeSet | undefined)[];
  /** Tasks that are on no cycle and above none. As in BitBake, only these pass anything on to their dependents. */
  readonly #grounded: Uint8Array;
  readonly #empty: RecipeSet;
  readonly #walk: (root: Row) => void;

  constructor({ rows, recipes }: TaskTable) {
    this.#sets = new Array(rows.length);
    this.#grounded = new Uint8Array(rows.length);
    this.#empty = new Int32Array(Math.ceil(recipes.length / 32));
    this.#walk = walker(rows.length, { dependsOf: (row) => row.depends, leave: (row) => this.#compute(row) });
  }

  newSet(): RecipeSet {
    return this.#empty.slice();
  }

  /** Sets are shared, and must not be changed. */
  below(row: Row): RecipeSet {
    if (!this.#sets[row.number]) this.#walk(row);
    return this.#sets[row.number] ?? this.#empty;
  }

  /** Most tasks only follow others of their recipe, so a set is copied only when it gains a member. */
  #compute(row: Row): void {
    const grounded = row.depends.filter(({ number }) => this.#grounded[number]);
    const borrowed = grounded[0] ? this.below(grounded[0]) : this.#empty;
    let set = borrowed;
    const include = (word: number, bits: number) => {
      if ((bits & ~(set[word] as number)) === 0) return;
      if (set === borrowed) set = borrowed.slice();
      (set[word] as number) |= bits;
    };
    for (const other of grounded) {
      include(other.recipe.number >>> 5, 1 << other.recipe.number);
      const theirs = this.below(other);
      if (theirs !== borrowed) for (let word = 0; word < theirs.length; word++) include(word, theirs[word] as number);
    }
    this.#sets[row.number] = set;
    this.#grounded[row.number] = grounded.length === row.depends.length ? 1 : 0;
  }
}

/** Adds `more` to `set`, and calls `added` with each number that is new to it. */
export function absorb(set: RecipeSet, more: RecipeSet, added: (number: number) => void): void {
  for (let word = 0; word < set.length; word++) {
    let fresh = (more[word] as number) & ~(set[word] as number);
    if (fresh === 0) continue;
    (set[word] as number) |= fresh;
    for (; fresh !== 0; fresh &= fresh - 1) added(word * 32 + 31 - Math.clz32(fresh & -fresh));
  }
}
