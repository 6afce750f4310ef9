import { wildcardRegex } from "../base/glob.ts";
import { words } from "../base/text.ts";
import type { Task } from "../graph/task.ts";
import type { RunContext } from "./context.ts";

/** `BB_SETSCENE_ENFORCE`: a check that everything comes from the cache. Even the tasks that it allows do not run. */
export class Enforcement {
  readonly isOn: boolean;
  private readonly allowed: RegExp[];

  constructor(private readonly context: RunContext) {
    const { configuration, graph } = context;
    this.isOn = configuration.getVar("BB_SETSCENE_ENFORCE") === "1";
    const patterns = this.isOn ? words(configuration.getVar("BB_SETSCENE_ENFORCE_IGNORE_TASKS")) : [];
    this.allowed = patterns
      .flatMap((pattern) =>
        pattern.startsWith("%:") ? graph.targets.map(({ variant }) => variant.head.pn + pattern.slice(1)) : pattern,
      )
      .map(wildcardRegex);
  }

  forbids(task: Task): boolean {
    return this.isOn && !this.allowed.some((pattern) => pattern.test(`${task.variant.head.pn}:${task.name}`));
  }

  /** `missing` are the restorable tasks that the cache did not have. */
  explain(task: Task, missing: readonly Task[]): string {
    const { hashes } = this.context;
    const remark = missing.includes(task) ? " and should have been setscened" : "";
    return [
      `Task ${task.variant.head.pn}.${task.name} attempted to execute unexpectedly${remark}`,
      ...missing.map((one) => `Task ${one.id}, unihash ${hashes.unihash(one)}, taskhash ${hashes.taskhash(one)}`),
      "This is usually due to missing setscene tasks. Those missing in this build are listed above.",
    ].join("\n");
  }
}
