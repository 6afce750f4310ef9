/** Picks from log files what a user needs to see about a failure. */
import { closeSync, fstatSync, openSync, readSync } from "node:fs";

/** A runaway task can write gigabytes, and the cause of a failure is at the end. */
const QUOTED_BYTES = 16 << 20;

function linesOf(path: string): string[] | undefined {
  let file: number | undefined;
  try {
    file = openSync(path, "r");
    const { size } = fstatSync(file);
    const bytes = Buffer.alloc(Math.min(size, QUOTED_BYTES));
    const length = readSync(file, bytes, 0, bytes.length, size - bytes.length);
    return bytes.toString("utf8", 0, length).replace(/\n$/, "").split("\n");
  } catch {
    return undefined;
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

/** A failed task's log, or its last lines, as BitBake quotes it. */
export function quoteLog(path: string, lastLines?: number): string {
  const lines = linesOf(path) ?? [];
  const quoted = lastLines ? lines.slice(-lastLines).map((line) => ` | ${line}`) : lines.map((line) => `| ${line}`);
  return ["Log data follows:", ...quoted.map((line) => line.trimEnd())].join("\n");
}

export function logTail(path: string, lastLines: number): string | undefined {
  return linesOf(path)?.slice(-lastLines).join("\n");
}

/** What pseudo's server has logged since it last started, if any of it points to trouble. */
export function fakerootComplaints(path: string): string | null {
  const lines = linesOf(path) ?? [];
  const recent = lines.slice(lines.findLastIndex((line) => line.includes("doing new pid setup and server start")) + 1);
  return recent.some((line) => /mismatch|error|fatal/i.test(line)) ? recent.join("\n") : null;
}
