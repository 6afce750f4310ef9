/**
 * Task hashes. The layers' signature handler decides them, so bb/_graph.py gets the whole graph in one call and runs the
 * handler over it. A task crosses as its index.
 */
import { UserError } from "../base/errors.ts";
import { Level } from "../base/report.ts";
import type { Variant } from "../metadata/summary.ts";
import type { Workspace } from "../metadata/workspace.ts";
import type { PythonPeer } from "../python/peer.ts";
import { Checksums } from "./checksums.ts";
import { similarTasks } from "./table.ts";
import { inMulticonfig, taskName } from "./targets.ts";
import type { Task, TaskGraph, TaskHashes } from "./task.ts";

export interface HashOptions {
  /** `-f`: taint the targets. */
  force?: boolean;
  /** `-C`: taint these tasks of the targets' recipes. */
  invalidate?: readonly string[];
  /** The tasks that may be restored by setscene. Only these are looked up for equivalence. */
  setscene?: readonly Task[];
}

type HashPair = [taskhash: string, unihash: string];

function describeVariant({ id, file, head, body }: Variant) {
  const { pn, pe, pv, pr, provides, stamp } = head;
  const { hashFilename, inherits, depends, rdepends, rrecommends, stampClean } = body;
  const tables = {
    pkg_fn: pn,
    pkg_pepvpr: [pe, pv, pr],
    fn_provides: provides,
    hashfn: hashFilename,
    inherits,
    deps: depends,
    rundeps: rdepends,
    runrecs: rrecommends,
    stamp,
    stampclean: stampClean,
  };
  return [id, file.mc, tables];
}

function loadGraph(workspace: Workspace, graph: TaskGraph): void {
  const checksums = new Checksums(inMulticonfig(workspace.configurations, "", "Hashing"), workspace.report);
  const variants = new Map<Variant, number>();
  const tasks = graph.tasks.map(({ variant, name, depends, summary: { basehash, files, parents, ...flags } }) => {
    if (!variants.has(variant)) variants.set(variant, variants.size);
    const sums = files && basehash ? checksums.of(files, variant.head.pn) : [];
    return [variants.get(variant), name, basehash ?? null, flags, sums, depends.map(({ index }) => index)];
  });
  checksums.save();
  const multiconfigs = [...workspace.configurations.keys()];
  workspace.python.call("bb._graph.load", multiconfigs, [...variants.keys()].map(describeVariant), tasks);
}

/** The tasks to taint, each as its name and its variant's id. */
function forcedTasks({ report }: Workspace, { targets }: TaskGraph, { force, invalidate = [] }: HashOptions) {
  const forced = targets
    .filter(({ summary }) => force && summary.nostamp === undefined)
    .map(({ name, variant }) => [name, variant.id]);
  for (const variant of new Set(targets.map((target) => target.variant))) {
    for (const name of invalidate.map(taskName)) {
      const summary = variant.body.tasks[name];
      if (summary?.nostamp !== undefined) throw new UserError(`Task ${name} is marked nostamp, cannot invalidate it`);
      if (summary) forced.push([name, variant.id]);
      else {
        const text = `Task ${name} does not exist in ${variant.id}, so invalidating it has no effect`;
        report({ level: Level.warning, text: text + similarTasks(variant, name) });
      }
    }
  }
  return forced;
}

function tasksAbove(task: Task): Task[] {
  const above = new Set(task.dependents);
  for (const next of above) for (const dependent of next.dependents) above.add(dependent);
  return [...above].sort((a, b) => a.index - b.index);
}

class HandlerHashes implements TaskHashes {
  /** Those of tasks and those of setscene tasks, fetched in one call when the first is needed. */
  readonly #stamps: [Map<Task, string>, Map<Task, string>] = [new Map(), new Map()];
  /** By task, the indexes of the dependencies that do not count. */
  #ignored?: number[][];

  constructor(
    private readonly python: PythonPeer,
    private readonly graph: TaskGraph,
    private readonly pairs: HashPair[],
  ) {}

  taskhash(task: Task): string {
    return (this.pairs[task.index] as HashPair)[0];
  }

  unihash(task: Task): string {
    return (this.pairs[task.index] as HashPair)[1];
  }

  hashDepends(task: Task): readonly string[] {
    this.#ignored ??= this.python.call<number[][]>("bb._graph.ignored_dependencies");
    const ignored = new Set(this.#ignored[task.index]);
    return task.depends.filter(({ index }) => !ignored.has(index)).map(({ id }) => id);
  }

  stamp(task: Task, setscene: boolean): string {
    const stamps = this.#stamps[setscene ? 1 : 0];
    if (!stamps.has(task)) {
      const missing = this.graph.tasks.filter((other) => !stamps.has(other));
      const indexes = missing.map(({ index }) => index);
      const paths = this.python.call<(string | null)[]>("bb._graph.stamps", indexes, setscene);
      for (const [at, other] of missing.entries()) stamps.set(other, paths[at] ?? "");
    }
    return stamps.get(task) ?? "";
  }

  rehash(task: Task, unihash: string, keep: (task: Task) => boolean): Task[] {
    if (unihash === this.unihash(task)) return [];
    const above = tasksAbove(task);
    const current = above.map((other) => [other.index, this.unihash(other), keep(other)]);
    const changes = this.python.call<[number, ...HashPair][]>("bb._graph.rehash", task.index, unihash, current);
    for (const stamps of this.#stamps) for (const other of [task, ...above]) stamps.delete(other);
    this.pairs[task.index] = [this.taskhash(task), unihash];
    for (const [index, ...pair] of changes) this.pairs[index] = pair;
    return [task, ...changes.flatMap(([index]) => this.graph.tasks[index] ?? [])];
  }

  exportState(): string {
    return this.python.call("bb._graph.export_state");
  }
}

/** The handler holds one graph at a time, so the result of an earlier call is no longer of use. */
export function hashTasks(workspace: Workspace, graph: TaskGraph, options: HashOptions = {}): TaskHashes {
  const forced = forcedTasks(workspace, graph, options);
  loadGraph(workspace, graph);
  const virtuals = [...workspace.configurations.keys()].map((mc) => [
    mc,
    [...graph.virtualProviders(mc)].map(([name, { id, head }]) => [name, id, head.pn]),
  ]);
  const setscene = (options.setscene ?? []).map(({ index }) => index);
  const pairs = workspace.python.call<HashPair[]>("bb._graph.hash_tasks", forced, virtuals, setscene);
  return new HandlerHashes(workspace.python, graph, pairs);
}
