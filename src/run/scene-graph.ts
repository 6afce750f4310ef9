/** The shape of a task graph as setscene sees it: the tasks that can be restored, and what each of them stands for. */
import { UserError } from "../base/errors.ts";
import { words } from "../base/text.ts";
import type { Task, TaskGraph } from "../graph/task.ts";

/** A task that has a setscene variant. */
export interface Restorable {
  readonly task: Task;
  /** The ordinary tasks that lead up to it, back to the previous restorable ones. Restoring it may spare them. */
  readonly region: Task[];
  /** The nearest restorable tasks that depend on it, and that it depends on. */
  readonly above: Restorable[];
  readonly below: Restorable[];
  /** Those that the `[depends]` of its setscene variant names, and those that name it there. */
  readonly requires: Restorable[];
  readonly requiredBy: Restorable[];
}

export interface SceneGraph {
  readonly restorables: ReadonlyMap<Task, Restorable>;
  /** The tasks whose output is wanted whatever is restored: the targets, and what they reach through ordinary tasks. */
  readonly wanted: ReadonlySet<Task>;
}

export function hasSetscene(task: Task): boolean {
  return Object.hasOwn(task.variant.body.tasks, `${task.name}_setscene`);
}

export function buildSceneGraph(graph: TaskGraph, tasks: readonly Task[]): SceneGraph {
  const restorables = new Map<Task, Restorable>(
    tasks.map((task) => [task, { task, region: [], above: [], below: [], requires: [], requiredBy: [] }]),
  );
  const reach = (starts: Iterable<Task>): Set<Task> => {
    const reached = new Set(starts);
    for (const task of reached) {
      if (!restorables.has(task)) for (const earlier of task.depends) reached.add(earlier);
    }
    return reached;
  };

  const byId = new Map(graph.tasks.map((task) => [task.id, task]));
  for (const node of restorables.values()) {
    for (const task of reach(node.task.depends)) {
      const lower = restorables.get(task);
      if (lower) node.below.push(lower);
      else node.region.push(task);
      lower?.above.push(node);
    }
    for (const task of requirements(graph, byId, node.task)) {
      const required = restorables.get(task);
      if (!required || required === node) continue;
      node.requires.push(required);
      required.requiredBy.push(node);
    }
  }
  const wanted = reach([...graph.targets, ...graph.tasks.filter((task) => task.dependents.length === 0)]);
  return { restorables, wanted };
}

function requirements(graph: TaskGraph, byId: ReadonlyMap<string, Task>, task: Task): Set<Task> {
  const found = new Set<Task>();
  for (const entry of words(task.variant.body.tasks[`${task.name}_setscene`]?.depends)) {
    const [name = "", taskName = ""] = entry.split(":");
    // There is no provider for a name in ASSUME_PROVIDED, and nothing to wait for.
    const provider = graph.provider(task.variant.file.mc, name);
    if (!provider) continue;
    const id = `${provider.id}:${taskName.replace(/_setscene$/, "")}`;
    const required = byId.get(id);
    if (!required) {
      const hint = `${task.name}_setscene[depends] may only name tasks that are part of the build.`;
      throw new UserError(`Task ${task.id}_setscene depends upon non-existent task ${id}`, undefined, hint);
    }
    found.add(required);
  }
  return found;
}
