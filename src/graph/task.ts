import type { TaskSummary, Variant } from "../metadata/summary.ts";

export interface Task {
  /** Its place in `TaskGraph.tasks`. */
  readonly index: number;
  /** BitBake's task id: `VARIANT_ID:do_name`. */
  readonly id: string;
  readonly name: string;
  readonly variant: Variant;
  readonly summary: TaskSummary;
  readonly depends: readonly Task[];
  readonly dependents: readonly Task[];
}

/** The tasks that a set of targets needs, and no others. It has no cycle. */
export interface TaskGraph {
  /** Every task comes after those that it depends on. */
  readonly tasks: readonly Task[];
  /** The tasks that were asked for. */
  readonly targets: readonly Task[];
  /** Each target as `[mc:NAME:]RECIPE:do_task`, for `BuildStarted`. */
  readonly targetNames: readonly string[];
  /** The variant chosen for a build-time name in a multiconfig. Undefined for one in `ASSUME_PROVIDED`. */
  provider(mc: string, name: string): Variant | undefined;
  /** The chosen variant of every `virtual/` name in a multiconfig. */
  virtualProviders(mc: string): ReadonlyMap<string, Variant>;
}

/** The hashes of a graph's tasks, as the layers' signature handler computes them. */
export interface TaskHashes {
  taskhash(task: Task): string;
  unihash(task: Task): string;
  /** The ids of the dependencies that count in the task's hash. */
  hashDepends(task: Task): readonly string[];
  /** The path of the stamp of the task, or of its setscene variant, as the signature handler names it. */
  stamp(task: Task, setscene: boolean): string;
  /**
   * Takes note that a finished task's output equals an earlier one's, and rehashes what depends on it. A task for which
   * `keep` holds has been restored already, so its new hash is reported as equivalent to the old. Returns the tasks
   * whose unihash changed.
   */
  rehash(task: Task, unihash: string, keep: (task: Task) => boolean): Task[];
  /** The handler's `get_taskdata()`, pickled, in base64: what a task's own handler needs in `set_taskdata()`. */
  exportState(): string;
}
