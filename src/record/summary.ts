/** What `bunbake report` says about a run. */
import type { End, Entry, Finish, Heading, Remark, Sample, Start } from "./log.ts";

/** A job that the run did not see end has no `status`. */
export type JobRow = Omit<Start, "type" | "at"> &
  Partial<Pick<End, "status" | "cpu" | "memory" | "log">> & { start: number; seconds: number };

export interface RunSummary extends Omit<Heading, "type"> {
  seconds: number;
  /** False for a run that was killed, or is still going. */
  finished: boolean;
  jobs: JobRow[];
  /** The jobs of the longest chain of dependencies, first to last. No number of threads gets below its time. */
  criticalPath: number[];
  /** `present` were in place already, or not needed. It and `missed` are known only for a finished run. */
  sstate: { restored: number; failed: number; present?: number; missed?: number };
  samples: Sample[];
  messages: Remark[];
}

function criticalPath(jobs: Map<number, JobRow>): number[] {
  const lengths = new Map<number | undefined, number>();
  let last: JobRow | undefined;
  for (const row of jobs.values()) {
    const length = row.seconds + (lengths.get(row.after) ?? 0);
    lengths.set(row.job, length);
    if (length >= (lengths.get(last?.job) ?? 0)) last = row;
  }
  const path = new Set<number>();
  for (let row = last; row && !path.has(row.job); row = jobs.get(row.after ?? -1)) path.add(row.job);
  return [...path].reverse();
}

export function summarise([{ type: _, ...heading }, ...entries]: [Heading, ...Entry[]]): RunSummary {
  const ofType = <Kind extends Entry>(type: Kind["type"]) =>
    entries.filter((entry): entry is Kind => entry.type === type);
  const seconds = entries.reduce((latest, entry) => Math.max(latest, "at" in entry ? entry.at : 0), 0);
  const ends = new Map(ofType<End>("end").map((end) => [end.job, end]));
  const jobs = ofType<Start>("start").map(({ type: _, at: start, ...job }): JobRow => {
    const { at = seconds, status, cpu, memory, log } = ends.get(job.job) ?? {};
    return { ...job, start, seconds: Number((at - start).toFixed(3)), status, cpu, memory, log };
  });
  const [finish] = ofType<Finish>("finish");
  const restored = jobs.filter(({ setscene, status }) => setscene && status === 0).length;
  return {
    ...heading,
    seconds,
    finished: finish !== undefined,
    jobs,
    criticalPath: criticalPath(new Map(jobs.map((row) => [row.job, row]))),
    sstate: {
      restored,
      failed: jobs.filter(({ setscene, status }) => setscene && status).length,
      ...(finish && { present: finish.setscene.covered - restored, missed: finish.setscene.missed }),
    },
    samples: ofType<Sample>("sample"),
    messages: ofType<Remark>("message"),
  };
}
