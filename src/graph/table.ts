/** Numbers every task of every buildable candidate, and finds the dependencies that its flags state outright. */
import { UserError } from "../base/errors.ts";
import { closeMatches } from "../base/suggest.ts";
import { words } from "../base/text.ts";
import type { TaskSummary, Variant } from "../metadata/summary.ts";
import type { Resolver } from "./resolver.ts";
import type { Candidate, Want } from "./wants.ts";

export interface Recipe {
  /** Its place in `TaskTable.recipes`. */
  readonly number: number;
  readonly candidate: Candidate;
  readonly rows: Map<string, Row>;
}

export interface Row {
  /** Its place in `TaskTable.rows`. */
  readonly number: number;
  readonly recipe: Recipe;
  readonly name: string;
  readonly summary: TaskSummary;
  /** Of `[recrdeptask]`, this holds only the first level. */
  depends: Row[];
}

export function rowId({ recipe, name }: Row): string {
  return `${recipe.candidate.variant.id}:${name}`;
}

/** A hint for a task that the variant does not have. */
export function similarTasks(variant: Variant, task: string): string {
  const names = closeMatches(task, Object.keys(variant.body.tasks));
  return names.length > 0 ? [". Close matches:", ...names].join("\n  ") : "";
}

export class TaskTable {
  readonly recipes: Recipe[] = [];
  readonly rows: Row[] = [];
  readonly #recipeOf = new Map<Candidate | undefined, Recipe>();

  constructor(private readonly resolvers: ReadonlyMap<string, Resolver>) {
    for (const { candidates } of resolvers.values()) {
      for (const candidate of candidates.values()) if (!candidate.lacks) this.#add(candidate);
    }
    for (const recipe of this.recipes) this.#link(recipe);
  }

  find(candidate: Candidate | undefined, task: string): Row | undefined {
    return this.#recipeOf.get(candidate)?.rows.get(task);
  }

  #add(candidate: Candidate): void {
    const recipe: Recipe = { number: this.recipes.length, candidate, rows: new Map() };
    this.recipes.push(recipe);
    this.#recipeOf.set(candidate, recipe);
    for (const [name, summary] of Object.entries(candidate.variant.body.tasks)) {
      const row = { number: this.rows.length, recipe, name, summary, depends: [] };
      this.rows.push(row);
      recipe.rows.set(name, row);
    }
  }

  #chosen(wants: Want[]): Recipe[] {
    return [...new Set(wants.flatMap(({ providers }) => this.#recipeOf.get(providers[0]) ?? []))];
  }

  /** A task that a flag names together with its recipe must exist, unless nothing supplies that recipe. */
  #named(row: Row, flag: string, want: Want | undefined, task: string): Row | undefined {
    const provider = want?.providers[0];
    if (!provider || (want.failed && !want.runtime)) return undefined;
    const found = this.find(provider, task);
    if (found) return found;
    const { variant } = provider;
    throw new UserError(
      `${row.name}[${flag}] depends upon non-existent task ${task} in ${variant.id}${similarTasks(variant, task)}`,
      { file: row.recipe.candidate.variant.file.path, line: 0 },
    );
  }

  #link({ candidate, rows }: Recipe): void {
    const atBuildTime = this.#chosen(candidate.depends);
    const atRunTime = this.#chosen(candidate.rdepends);
    const { mc } = candidate.variant.file;
    const found = new Set<Row | undefined>();
    const addEach = (recipes: Recipe[], flag: string | undefined) => {
      if (!flag) return;
      for (const task of words(flag)) for (const recipe of recipes) found.add(recipe.rows.get(task));
    };
    for (const row of rows.values()) {
      const { parents, deptask, rdeptask, recrdeptask, mcdepends } = row.summary;
      found.clear();
      for (const parent of parents) found.add(rows.get(parent));
      addEach(atBuildTime, deptask);
      addEach(atRunTime, rdeptask);
      addEach(atBuildTime, recrdeptask);
      addEach(atRunTime, recrdeptask);
      for (const { want, task } of candidate.taskWants.get(row.name) ?? []) {
        found.add(this.#named(row, want.runtime ? "rdepends" : "depends", want, task));
      }
      // BitBake gives a task that has the flag the entries of every recipe in its multiconfig, and hashes show it.
      for (const entry of mcdepends === undefined ? [] : (this.resolvers.get(mc)?.multiconfigWants ?? [])) {
        if (entry.from !== mc) continue;
        found.add(this.#named(row, "mcdepends", this.resolvers.get(entry.to)?.buildWants.get(entry.name), entry.task));
      }
      for (const other of found) if (other && other !== row) row.depends.push(other);
    }
  }
}
