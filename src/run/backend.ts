/** All that the scheduler knows about where tasks run. `LocalBackend` forks them; another could submit them to a cluster. */
import type { Task } from "../graph/task.ts";

export interface Job {
  readonly task: Task;
  /** Whether to restore the task's output from the cache, by running `do_NAME_setscene`. */
  readonly setscene: boolean;
}

/** Seconds of CPU, and the peak of resident bytes, for all of a job's processes. */
export interface Usage {
  cpu: number;
  memory: number;
}

/** What a job says while it runs. */
export type Notice =
  | { kind: "spawned"; pid: number }
  | { kind: "started"; recipe: string | null }
  | { kind: "log"; level: number; text: string; domain?: string }
  | { kind: "progress"; progress: number; rate: string | null }
  | { kind: "succeeded" }
  | ({ kind: "usage" } & Usage)
  | { kind: "event"; pickled: string }
  /** `explained` says that the cause has been reported, so that the log need not be shown. */
  | { kind: "failed"; log: string | null; explained: boolean }
  /** The task's output equals that of an earlier task, which had this hash. */
  | { kind: "unihash"; task: string; unihash: string }
  /** The recipe now gives this task another basehash than when it was parsed. The signature file says from what. */
  | { kind: "drift"; task: string; signature: string }
  /** Asks to run a command on the user's terminal, as devshell does to attach to it. */
  | { kind: "terminal"; command: string; text: string; tries: number; delay: number };

export interface Backend {
  /** Resolves to the job's exit status, or to minus the number of the signal that ended it. Never rejects. */
  run(job: Job, listen: (notice: Notice) => void): Promise<number>;
  /** Jobs that start from now on must see the new hashes of these tasks. */
  rehashed(tasks: readonly Task[]): void;
  /** Ends the running jobs and all their processes. */
  abort(): void;
  close(): Promise<void>;
}

export function jobName({ task, setscene }: Job): string {
  return setscene ? `${task.name}_setscene` : task.name;
}

export function jobId(job: Job): string {
  return `${job.task.variant.id}:${jobName(job)}`;
}

export function isFakeroot(job: Job): boolean {
  return job.task.variant.body.tasks[jobName(job)]?.fakeroot !== undefined;
}
