import type { Variables } from "../core/variables.ts";
import type { Task } from "../graph/task.ts";
import type { Job } from "./backend.ts";
import { countFrom, threadsOf } from "./context.ts";
import { stampKey } from "./stamps.ts";

/** The running jobs, and the limits on them: `BB_NUMBER_THREADS`, `[number_threads]`, and one job for each stamp. */
export class Slots {
  readonly threads: number;
  private readonly jobs = new Map<string, Job>();
  private readonly running = new Map<string, number>();
  private readonly limits = new Map<string, number>();

  constructor(configuration: Variables, tasks: readonly Task[]) {
    this.threads = threadsOf(configuration);
    for (const name of new Set(tasks.map((task) => task.name))) {
      const limit = countFrom(`${name}[number_threads]`, configuration.getVarFlag(name, "number_threads"));
      if (limit !== undefined) this.limits.set(name, limit);
    }
  }

  get used(): number {
    return this.jobs.size;
  }

  get isFull(): boolean {
    return this.used >= this.threads;
  }

  /** The tasks that run for real. */
  get tasks(): Task[] {
    return [...this.jobs.values()].filter((job) => !job.setscene).map((job) => job.task);
  }

  readonly hasRoom = (name: string): boolean =>
    (this.running.get(name) ?? 0) < (this.limits.get(name) ?? Number.POSITIVE_INFINITY);

  /** Whether a running job will write this task's stamp. */
  isTaken(task: Task): boolean {
    return this.jobs.has(stampKey(task));
  }

  occupy(job: Job): void {
    this.jobs.set(stampKey(job.task), job);
    this.count(job, 1);
  }

  vacate(job: Job): void {
    this.jobs.delete(stampKey(job.task));
    this.count(job, -1);
  }

  private count({ task, setscene }: Job, change: number): void {
    if (!setscene) this.running.set(task.name, (this.running.get(task.name) ?? 0) + change);
  }
}
