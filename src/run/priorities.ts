/** The built-in values of `BB_SCHEDULER`. Each puts a graph's tasks in order, the most urgent first. */
import type { Task } from "../graph/task.ts";
import type { Cost } from "./costs.ts";

export const ORDERS: Record<string, (tasks: readonly Task[]) => Task[]> = {
  basic: (tasks) => [...tasks],
  speed: bySpeed,
  completion: byCompletion,
};

/** A task weighs more, the more paths lead from it to the end of the build. */
export function weightsOf(tasks: readonly Task[]): Float64Array {
  const weights = new Float64Array(tasks.length);
  for (const { index, dependents } of tasks.toReversed()) {
    const sum = dependents.reduce((total, later) => total + (weights[later.index] ?? 0), 1);
    weights[index] = dependents.length === 0 ? 10 : Math.min(sum, Number.MAX_VALUE);
  }
  return weights;
}

function bySpeed(tasks: readonly Task[]): Task[] {
  const weights = weightsOf(tasks);
  return tasks.toSorted((a, b) => (weights[b.index] ?? 0) - (weights[a.index] ?? 0));
}

/** First the task that has the longest way, in seconds, to the end of the build. */
export function byCriticalPath(tasks: readonly Task[], costs: readonly Cost[]): Task[] {
  const ways = new Float64Array(tasks.length);
  for (const { index, dependents, summary } of tasks.toReversed()) {
    const own = summary.noexec === undefined ? (costs[index]?.seconds ?? 0) : 0;
    ways[index] = own + dependents.reduce((longest, later) => Math.max(longest, ways[later.index] ?? 0), 0);
  }
  return bySpeed(tasks).sort((a, b) => (ways[b.index] ?? 0) - (ways[a.index] ?? 0));
}

/** Finishes the recipes that have begun before beginning others, which with `rm_work` keeps the disk emptier. */
function byCompletion(tasks: readonly Task[]): Task[] {
  const depths = new Int32Array(tasks.length);
  const stages = new Map<string, number>();
  for (const task of tasks) {
    const own = task.depends.filter((earlier) => earlier.variant === task.variant);
    const depth = Math.max(0, ...own.map((earlier) => (depths[earlier.index] ?? 0) + 1));
    depths[task.index] = depth;
    stages.set(task.name, Math.max(depth, stages.get(task.name) ?? 0));
  }
  return bySpeed(tasks).sort((a, b) => (stages.get(b.name) ?? 0) - (stages.get(a.name) ?? 0));
}
