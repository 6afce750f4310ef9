/**
 * The record of a run: one JSON object a line, written as things happen, so that a killed run leaves what it had done.
 * Times are seconds since the start. Fields and kinds of entry may be added without a change of the version.
 */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { UserError } from "../base/errors.ts";

export const RECORD_VERSION = 1;

export interface Heading {
  type: "run";
  version: number;
  /** ISO 8601. */
  time: string;
  targets: readonly string[];
  threads: number;
  tasks: number;
}

export interface Start {
  type: "start";
  at: number;
  /** Unique within the run. */
  job: number;
  id: string;
  recipe: string;
  task: string;
  setscene: boolean;
  /** Which of the threads it takes. */
  lane: number;
  /** The job at the end of the longest chain that it has waited for. */
  after?: number;
}

export interface End {
  type: "end";
  at: number;
  job: number;
  /** The exit status, or minus the signal. */
  status: number;
  /** Seconds of CPU, and the peak of resident bytes, for all its processes. */
  cpu?: number;
  memory?: number;
  /** For a failed job, the last lines of its log. */
  log?: string;
}

/** Pressure is in microseconds a second, and absent where the kernel has none. */
export interface Sample {
  type: "sample";
  at: number;
  pressure: { cpu?: number; io?: number; memory?: number };
  heldBack?: string;
}

export interface Remark {
  type: "message";
  at: number;
  level: "warning" | "error";
  text: string;
}

export interface Finish {
  type: "finish";
  at: number;
  skipped: number;
  failed: number;
  /** Of the tasks with a setscene variant: those that did not have to run, and those that did. */
  setscene: { covered: number; missed: number };
}

export type Entry = Heading | Start | End | Sample | Remark | Finish;

export function recordFolder(topdir: string): string {
  return join(topdir, "cache/bunbake-runs");
}

/** The paths of the logs, from the oldest to the newest. */
export function listLogs(folder: string): string[] {
  try {
    const names = readdirSync(folder).filter((name) => name.endsWith(".jsonl"));
    return names.sort().map((name) => join(folder, name));
  } catch {
    return [];
  }
}

export function readLog(path: string): [Heading, ...Entry[]] {
  let text: string;
  try {
    text = readFileSync(path, "utf8");
  } catch (error) {
    throw new UserError(`cannot read the record of a run: ${(error as Error).message}`);
  }
  // What follows the last newline is a line that a kill or a full disk has cut off.
  const [heading, ...entries] = text
    .split("\n")
    .slice(0, -1)
    .map((line, index): Entry => {
      try {
        const entry = JSON.parse(line);
        if (typeof entry.type === "string") return entry;
      } catch {
        // The message below fits this too.
      }
      throw new UserError("this is no entry of a run's record", { file: path, line: index + 1 });
    });
  if (heading?.type !== "run" || heading.version !== RECORD_VERSION) {
    throw new UserError(`this is no record of a run in version ${RECORD_VERSION}`, { file: path, line: 1 });
  }
  return [heading, ...entries];
}
