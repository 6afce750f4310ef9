/** What every server process has in common: its log and its end. */
import { UserError } from "../base/errors.ts";
import { Level, type Report } from "../base/report.ts";

const LEVELS = {
  DEBUG: Level.debug,
  INFO: Level.note,
  WARNING: Level.warning,
  ERROR: Level.error,
  CRITICAL: Level.fatal,
};

export function parseLogLevel(name: string): number {
  const level = Object.entries(LEVELS).find(([known]) => known === name.toUpperCase())?.[1];
  if (level === undefined) throw new UserError(`the log level "${name}" is none of ${Object.keys(LEVELS).join(", ")}`);
  return level;
}

/** Writes messages from a level up to standard error, with their time. */
export function serverLog(lowest: number): Report {
  return ({ level, text }) => {
    if (level >= lowest) process.stderr.write(`${new Date().toISOString()} ${text}\n`);
  };
}

export function stopSignal(): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of ["SIGTERM", "SIGINT", "SIGQUIT"]) process.once(signal, () => resolve());
  });
}

/** Serves in the foreground until a signal comes, and then ends the process. */
export async function serveUntilStopped(
  listener: { address: string; close(): void },
  service: { close(): void },
): Promise<never> {
  const stopped = stopSignal();
  console.log(`Listening on ${listener.address}`);
  await stopped;
  listener.close();
  service.close();
  process.exit(0);
}
