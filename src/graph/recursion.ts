/**
 * `[recrdeptask]` and `[recideptask]`. The dependencies of a recursive task are the least set that holds
 *
 * - those that it states;
 * - the tasks that it names, in every recipe below one of its dependencies, or below a `[recideptask]` task of its own
 *   recipe or one of that task's dependencies;
 * - the tasks that it names among the dependencies of a recursive dependency.
 *
 * The rules only ever add, so their order does not matter, and a task is worked out only when the graph reaches it.
 */
import { words } from "../base/text.ts";
import { absorb, Reach, type RecipeSet } from "./reach.ts";
import type { Row, TaskTable } from "./table.ts";

/** A list of tasks that may still grow, and what to do with each of its entries, once. */
interface Feed {
  readonly rows: readonly Row[];
  readonly take: (row: Row) => void;
  taken: number;
}

interface Expansion {
  readonly depends: Row[];
  /** Empty once the expansion is complete. */
  feeds: Feed[];
}

function namesItself({ name, summary }: Row): boolean {
  return summary.recrdeptask?.includes(name) === true && words(summary.recrdeptask).includes(name);
}

export class Recursion {
  readonly #reach: Reach;
  readonly #expansions = new Map<Row, Expansion>();
  #growing: Expansion[] = [];

  constructor(private readonly table: TaskTable) {
    this.#reach = new Reach(table);
  }

  /** All the dependencies of any task. */
  dependsOf(row: Row): readonly Row[] {
    const depends = this.#listOf(row);
    if (this.#growing.length > 0) this.#complete();
    // Tasks that name themselves would form cycles wherever packages do, so they only pass dependencies on.
    return namesItself(row) ? depends.filter((other) => !namesItself(other)) : depends;
  }

  #listOf(row: Row): readonly Row[] {
    if (row.summary.recrdeptask === undefined) return row.depends;
    return (this.#expansions.get(row) ?? this.#start(row)).depends;
  }

  #start(row: Row): Expansion {
    const expansion: Expansion = { depends: [...row.depends], feeds: [] };
    this.#expansions.set(row, expansion);
    this.#growing.push(expansion);

    const names = words(row.summary.recrdeptask);
    const members = new Set(row.depends);
    const covered: RecipeSet = this.#reach.newSet();
    const feed = (rows: readonly Row[], take: Feed["take"]) => expansion.feeds.push({ rows, take, taken: 0 });
    const add = (other: Row) => {
      if (!members.has(other)) expansion.depends.push(other);
      members.add(other);
    };
    const addTasksOf = (recipe: number) => {
      for (const name of names) {
        const other = this.table.recipes[recipe]?.rows.get(name);
        if (other && other !== row) add(other);
      }
    };
    const descend = (other: Row) => absorb(covered, this.#reach.below(other), addTasksOf);

    feed(expansion.depends, (other) => {
      descend(other);
      if (other.summary.recrdeptask === undefined) return;
      feed(this.#listOf(other), (inherited) => names.includes(inherited.name) && add(inherited));
    });
    for (const sibling of words(row.summary.recideptask).flatMap((name) => row.recipe.rows.get(name) ?? [])) {
      descend(sibling);
      feed(this.#listOf(sibling), descend);
    }
    return expansion;
  }

  #complete(): void {
    for (let moved = true; moved; ) {
      moved = false;
      for (const { feeds } of this.#growing) {
        for (const feed of feeds) {
          for (let next = feed.rows[feed.taken]; next; next = feed.rows[++feed.taken]) {
            feed.take(next);
            moved = true;
          }
        }
      }
    }
    for (const expansion of this.#growing) expansion.feeds = [];
    this.#growing = [];
  }
}
