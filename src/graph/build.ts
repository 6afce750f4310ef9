/** From targets to the task graph: choose providers, number the tasks, and keep those that the targets need. */
import { UserError } from "../base/errors.ts";
import type { Variant } from "../metadata/summary.ts";
import type { Workspace } from "../metadata/workspace.ts";
import { checkConflicts } from "./conflicts.ts";
import { Recursion } from "./recursion.ts";
import { Resolver } from "./resolver.ts";
import { type Row, rowId, similarTasks, TaskTable } from "./table.ts";
import { type ChosenTarget, chooseTargets, taskName } from "./targets.ts";
import type { Task, TaskGraph } from "./task.ts";
import { type Visitor, walker } from "./walk.ts";

export interface GraphOptions {
  targets: readonly string[];
  /** The task of a target that names none, with or without `do_`. */
  task: string;
  /** Go on with the other targets when one cannot be built. The error is reported all the same. */
  keepGoing?: boolean;
  /** Run these tasks in every recipe that the targets need, in place of the targets. */
  runAll?: readonly string[];
  /** Of the tasks that the targets need, run only those with these names, and what they need. */
  runOnly?: readonly string[];
  assumeProvided?: readonly string[];
  /** Keep a recipe that lacks a build-time dependency. */
  allowIncomplete?: boolean;
}

/** The tasks of a table with all their dependencies. */
class Selector {
  readonly #recursion: Recursion;

  constructor(readonly table: TaskTable) {
    this.#recursion = new Recursion(table);
  }

  dependsOf = (row: Row): readonly Row[] => this.#recursion.dependsOf(row);

  /** The roots and all below them, dependencies first. */
  closure(roots: Iterable<Row>, cycle?: Visitor["cycle"]): Row[] {
    const order: Row[] = [];
    const walk = walker(this.table.rows.length, { dependsOf: this.dependsOf, leave: (row) => order.push(row), cycle });
    for (const root of roots) walk(root);
    return order;
  }

  /** A task that ends in a dash stands for its dependencies. */
  rootsOf({ name, task, candidate }: ChosenTarget): readonly Row[] {
    const wanted = task.replace(/-$/, "");
    const row = this.table.find(candidate, wanted);
    if (row) return wanted === task ? [row] : this.dependsOf(row);
    const { variant } = candidate;
    const hint = similarTasks(variant, wanted);
    throw new UserError(`Task ${wanted} does not exist for target ${name} (${variant.id}:${wanted})${hint}`);
  }

  /** The named tasks may bring in further recipes, whose tasks of those names run too. */
  inEveryRecipe(roots: Row[], names: string[]): Row[] {
    const found = new Set<Row>();
    for (let from: Iterable<Row> = roots, before = -1; before < found.size; from = [...found]) {
      before = found.size;
      for (const recipe of new Set(this.closure(from).map((row) => row.recipe))) {
        for (const row of names.flatMap((name) => recipe.rows.get(name) ?? [])) found.add(row);
      }
    }
    return [...found];
  }
}

function refuseCycle(chain: Row[]): never {
  const steps = [...chain, ...chain.slice(0, 1)].map(rowId).join("\n  -> ");
  throw new UserError(`Dependency loop found; each of these tasks needs the next:\n     ${steps}`);
}

function narrow(selector: Selector, targets: Row[], { runAll = [], runOnly = [], ...options }: GraphOptions): Row[] {
  let roots = targets;
  if (runAll.length > 0) roots = selector.inEveryRecipe(roots, runAll.map(taskName));
  if (runOnly.length > 0) {
    const names = runOnly.map(taskName);
    roots = selector.closure(roots).filter(({ name }) => names.includes(name));
  }
  if (roots.length > 0) return roots;
  if (targets.length === 0) throw new UserError("None of the targets can be built; see the errors above");
  const names = [...runAll, ...runOnly].join(", ");
  throw new UserError(`Could not find any tasks named ${names} for the targets ${options.targets.join(" ")}`);
}

function assemble(selector: Selector, order: Row[], roots: Row[]): Pick<TaskGraph, "tasks" | "targets"> {
  const made = new Array<Task & { dependents: Task[] }>(selector.table.rows.length);
  const taskOf = (row: Row) => made[row.number] as (typeof made)[number];
  const tasks = order.map((row, index) => {
    const depends = selector.dependsOf(row).map(taskOf);
    const { name, summary, recipe } = row;
    const task = { index, id: rowId(row), name, variant: recipe.candidate.variant, summary, depends, dependents: [] };
    for (const other of depends) other.dependents.push(task);
    made[row.number] = task;
    return task;
  });
  return { tasks, targets: [...new Set(roots)].map(taskOf) };
}

async function fireEvents(workspace: Workspace, resolvers: ReadonlyMap<string, Resolver>): Promise<void> {
  for (const [mc, { events }] of resolvers) {
    for (const [event, args] of events) if (workspace.listens(event, mc)) await workspace.fire(event, args, mc);
  }
}

export async function buildTaskGraph(workspace: Workspace, options: GraphOptions): Promise<TaskGraph> {
  const lenient = options.targets.includes("universe");
  const resolvers = new Map<string, Resolver>();
  for (const [mc, config] of workspace.configurations) {
    resolvers.set(mc, new Resolver(workspace, mc, config, { ...options, lenient }));
  }
  let chosen: ChosenTarget[];
  try {
    chosen = chooseTargets(options.targets, options.task, resolvers, workspace.report);
  } finally {
    await fireEvents(workspace, resolvers);
  }

  const selector = new Selector(new TaskTable(resolvers));
  const asked = chosen.flatMap((target) => selector.rootsOf(target));
  const nothingToDo = [...resolvers.values()].every(({ candidates }) => candidates.size === 0);
  const roots = nothingToDo ? [] : narrow(selector, asked, options);
  const order = selector.closure(roots, refuseCycle);
  checkConflicts(workspace, new Set(order.map(({ recipe }) => recipe.candidate)), lenient);

  const provider = (mc: string, name: string) => resolvers.get(mc)?.buildWants.get(name)?.providers[0]?.variant;
  return {
    ...assemble(selector, order, roots),
    targetNames: chosen.map(({ mc, name, task }) => `${mc ? `mc:${mc}:` : ""}${name}:${task}`),
    provider,
    virtualProviders(mc) {
      const found = new Map<string, Variant>();
      for (const name of resolvers.get(mc)?.buildWants.keys() ?? []) {
        const variant = name.startsWith("virtual/") && provider(mc, name);
        if (variant) found.set(name, variant);
      }
      return found;
    },
  };
}
