/** The numeric levels of `bb.msg`, which are those of Python's `logging` with BitBake's in between. */
export const Level = {
  debug3: 8,
  debug2: 9,
  debug: 10,
  verbose: 19,
  note: 20,
  plain: 21,
  verbnote: 22,
  warnonce: 29,
  warning: 30,
  erroronce: 39,
  error: 40,
  fatal: 50,
} as const;

/** A diagnostic is data, so that it can cross processes and be replayed from a cache. */
export interface Message {
  level: number;
  text: string;
  /** The Python logger's name, such as `BitBake.Fetcher`. */
  domain?: string;
  /** What was being worked on: a recipe's file, or a task. */
  source?: string;
}

export type Report = (message: Message) => void;

/** Reports how far a phase has come. A phase ends when `done` reaches `total`, and may then have an `outcome` to tell. */
export type Progress = (phase: string, done: number, total: number, outcome?: string) => void;
