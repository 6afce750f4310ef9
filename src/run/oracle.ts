import type { Task } from "../graph/task.ts";
import { variantId } from "../metadata/summary.ts";
import { configurationOf, type RunContext } from "./context.ts";
import type { Availability, SceneOracle } from "./scene.ts";
import type { Stamps } from "./stamps.ts";

/** Answers from the stamps, and from the layers' `BB_HASHCHECK_FUNCTION` and `BB_SETSCENE_DEPVALID`. */
export class LayerOracle implements SceneOracle {
  private readonly hashCheck: string | null;
  private readonly dependencyCheck: string | null;
  /** Python keeps the set of unneeded tasks, and has not heard of these yet. */
  private unneeded: string[] = [];

  constructor(
    private readonly context: RunContext,
    private readonly stamps: Stamps,
  ) {
    this.hashCheck = context.configuration.getVar("BB_HASHCHECK_FUNCTION");
    this.dependencyCheck = context.configuration.getVar("BB_SETSCENE_DEPVALID");
  }

  async survey(tasks: readonly Task[], isFirst: boolean): Promise<Map<Task, Availability>> {
    const found = new Map<Task, Availability>();
    const known = new Map<Task, boolean>();
    let stamped = 0;
    for (const task of tasks) {
      const isRestored = this.stamps.isRestored(task);
      if (task.summary.noexec !== undefined) {
        if (!isRestored && !this.context.options.dryRun) this.stamps.write(task, true);
        found.set(task, "present");
      } else if (isRestored || this.stamps.isCurrent(task, known)) {
        found.set(task, "present");
        stamped++;
      }
    }
    const absent = tasks.filter((task) => !found.has(task));
    const cached = absent.length > 0 || isFirst ? await this.checkHashes(absent, stamped, isFirst) : new Set();
    for (const task of absent) found.set(task, cached.has(task.id) ? "cached" : "missing");
    if (isFirst) await this.announceStaleStamps(tasks);
    return found;
  }

  async isUnneeded(task: Task, dependents: readonly Task[]): Promise<boolean> {
    if (!this.dependencyCheck) return false;
    const involved = Object.fromEntries(
      [task, ...dependents].map((one) => [one.id, [one.variant.head.pn, one.name, fileOf(one)]]),
    );
    const isUnneeded = await this.hook<boolean>("is_unneeded", this.dependencyCheck, task.id, involved, this.unneeded);
    this.unneeded = isUnneeded ? [task.id] : [];
    return isUnneeded;
  }

  identity(task: Task): string {
    return `${task.variant.head.pn} ${task.name} ${this.context.hashes.unihash(task)}`;
  }

  private async checkHashes(tasks: readonly Task[], stamped: number, summary: boolean): Promise<Set<string>> {
    if (!this.hashCheck) return new Set();
    const { hashes } = this.context;
    const column = (of: (task: Task) => string) => Object.fromEntries(tasks.map((task) => [task.id, of(task)]));
    const data = {
      hash: column((task) => hashes.taskhash(task)),
      unihash: column((task) => hashes.unihash(task)),
      hashfn: column((task) => task.variant.body.hashFilename),
    };
    return new Set(await this.hook<string[]>("check_hashes", this.hashCheck, data, stamped, summary));
  }

  /** OE-Core takes this as its cue to remove the output that the stamps stood for. */
  private async announceStaleStamps(tasks: readonly Task[]): Promise<void> {
    const { workspace } = this.context;
    const event = "bb.event.StaleSetSceneTasks";
    for (const [mc, members] of Map.groupBy(tasks, (task) => task.variant.file.mc)) {
      const stale = workspace.listens(event, mc) ? [...this.stamps.stale(members)] : [];
      if (stale.length === 0) continue;
      await workspace.fire(event, [Object.fromEntries(stale.map(([task, paths]) => [task.id, paths]))], mc);
    }
  }

  private hook<Result>(name: string, ...args: unknown[]): Promise<Result> {
    const { workspace } = this.context;
    return workspace.python.callAsync(`bb._worker.hooks.${name}`, configurationOf(workspace).handle, ...args);
  }
}

/** The variant's id without its multiconfig, which is how layers are told about a task's file. */
export function fileOf({ variant }: Pick<Task, "variant">): string {
  return variantId({ mc: "", path: variant.file.path }, variant.head.variant);
}
