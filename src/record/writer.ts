/** Writes a run's log, and beside it the same in the Trace Event Format that Perfetto and Chrome open. */
import { closeSync, mkdirSync, openSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type Entry, listLogs } from "./log.ts";

const KEPT_RUNS = 30;

function traceEvent(entry: Entry, lanes: Map<number, number>): object | undefined {
  if (entry.type === "run") return { ph: "M", name: "process_name", args: { name: entry.targets.join(" ") } };
  const ts = Math.round(entry.at * 1e6);
  switch (entry.type) {
    case "start": {
      const { job, lane, recipe, task, setscene, id } = entry;
      lanes.set(job, lane + 1);
      return {
        ph: "B",
        ts,
        tid: lane + 1,
        name: `${recipe}:${task}`,
        cat: setscene ? "setscene" : "task",
        args: { id },
      };
    }
    case "end": {
      const { job, status, cpu, memory } = entry;
      return { ph: "E", ts, tid: lanes.get(job), args: { status, cpu, memory } };
    }
    case "sample":
      return entry.pressure.cpu === undefined ? undefined : { ph: "C", ts, name: "pressure", args: entry.pressure };
    case "message":
      return { ph: "i", ts, s: "p", name: entry.level, args: { text: entry.text } };
    default:
      return undefined;
  }
}

function traceOf(log: string): string {
  return log.replace(/\.jsonl$/, ".trace.json");
}

export class RecordWriter {
  private readonly log: number;
  private readonly trace: number;
  private readonly lanes = new Map<number, number>();
  private separator = "[";

  constructor(folder: string, time: Date) {
    mkdirSync(folder, { recursive: true });
    for (const old of listLogs(folder).slice(0, 1 - KEPT_RUNS)) {
      for (const path of [old, traceOf(old)]) rmSync(path, { force: true });
    }
    const path = join(folder, `${time.toISOString().replace(/[-:.]/g, "")}.jsonl`);
    this.log = openSync(path, "w");
    this.trace = openSync(traceOf(path), "w");
  }

  write(entry: Entry): void {
    writeFileSync(this.log, `${JSON.stringify(entry)}\n`);
    const event = traceEvent(entry, this.lanes);
    if (!event) return;
    writeFileSync(this.trace, `${this.separator}\n${JSON.stringify({ pid: 1, tid: 0, ...event })}`);
    this.separator = ",";
  }

  /** The format lets the closing bracket be missing, as it is after a kill. */
  close(): void {
    writeFileSync(this.trace, "\n]\n");
    closeSync(this.log);
    closeSync(this.trace);
  }
}
