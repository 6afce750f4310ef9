/**
 * A stamp is an empty file, `${STAMP}.do_NAME[_setscene][.HASH][.EXTRA]`, that says a task has finished. Tasks write
 * their own (bb/build/_stamps.py); the scheduler reads them, and writes those of tasks that have nothing to execute.
 */
import { mkdirSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { UserError } from "../base/errors.ts";
import type { Task, TaskHashes } from "../graph/task.ts";

export class Stamps {
  constructor(private readonly hashes: TaskHashes) {}

  isRestored(task: Task): boolean {
    const setscene = task.variant.body.tasks[`${task.name}_setscene`];
    return setscene?.nostamp === undefined && this.time(task, true) !== undefined;
  }

  /**
   * Whether the task has run since the earlier tasks of its recipe did. Other recipes count through the hash alone.
   * With `known`, which remembers the answers, the same must hold for those earlier tasks in turn.
   */
  isCurrent(task: Task, known?: Map<Task, boolean>): boolean {
    const remembered = known?.get(task);
    if (remembered !== undefined) return remembered;
    const time = task.summary.nostamp === undefined ? this.time(task, false) : undefined;
    const current = time !== undefined && task.depends.every((earlier) => this.precedes(earlier, task, time, known));
    known?.set(task, current);
    return current;
  }

  /** Replaces the task's stamps by the one for its present hash. */
  write(task: Task, setscene: boolean): void {
    const path = this.hashes.stamp(task, setscene);
    if (!path) return;
    try {
      mkdirSync(dirname(path), { recursive: true });
      const names = readdirSync(dirname(path));
      for (const kind of new Set([setscene, true])) {
        for (const old of this.among(names, task, kind)) rmSync(old, { force: true });
      }
      writeFileSync(path, "");
    } catch (error) {
      throw new UserError(`Cannot write the stamp of ${task.id}: ${(error as Error).message}`);
    }
  }

  /** The stamps that earlier builds left for other hashes of these tasks. */
  stale(tasks: readonly Task[]): Map<Task, string[]> {
    const listings = new Map<string, string[]>();
    const found = new Map<Task, string[]>();
    for (const task of tasks) {
      const folder = dirname(this.hashes.stamp(task, false));
      const names = listings.get(folder) ?? listFolder(folder);
      listings.set(folder, names);
      const paths = [false, true].flatMap((setscene) =>
        this.among(names, task, setscene).filter(
          (path) => basename(path) !== basename(this.hashes.stamp(task, setscene)),
        ),
      );
      if (paths.length > 0) found.set(task, paths);
    }
    return found;
  }

  private precedes(earlier: Task, task: Task, time: number, known?: Map<Task, boolean>): boolean {
    const [one, other] = [earlier.variant, task.variant];
    if (one.file.path !== other.file.path || one.head.variant !== other.head.variant) return true;
    const ran = this.time(earlier, false);
    const restored = this.time(earlier, true);
    if (restored !== undefined && (ran === undefined || restored > ran)) return true;
    return ran !== undefined && ran <= time && (!known || this.isCurrent(earlier, known));
  }

  private time(task: Task, setscene: boolean): number | undefined {
    try {
      return statSync(this.hashes.stamp(task, setscene), { throwIfNoEntry: false })?.mtimeMs;
    } catch {
      return undefined;
    }
  }

  /** The paths of the task's stamps, whatever their hash, among the names in its stamp folder. */
  private among(names: readonly string[], task: Task, setscene: boolean): string[] {
    const path = this.hashes.stamp(task, setscene);
    const own = basename(path);
    const prefix = basename(`${task.variant.head.stamp}.${task.name}${setscene ? "_setscene" : ""}.`);
    const extra = task.summary["stamp-extra-info"];
    const suffix = extra ? `.${extra}` : "";
    const hasHash = own.startsWith(prefix) && own.length > prefix.length + suffix.length;
    const isStamp = (name: string) =>
      name.startsWith(prefix) && name.endsWith(suffix) && !/^sig(base)?data|^taint$/.test(name.slice(prefix.length));
    return names.filter((name) => (hasHash ? isStamp(name) : name === own)).map((name) => join(dirname(path), name));
  }
}

/** Tasks that share this, as multiconfigs and recipes with a shared work folder do, must not run at the same time. */
export function stampKey(task: Task): string {
  return `${task.variant.head.stamp || task.variant.id}.${task.name}`;
}

function listFolder(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}
