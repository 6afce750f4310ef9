/** BitBake's line format, which scripts and log scanners match on. */
import { Level, type Message } from "../base/report.ts";

export type Severity = "debug" | "info" | "log" | "warn" | "error";

const STYLES: Record<Exclude<Severity, "log">, { label: string; colour: number }> = {
  debug: { label: "DEBUG", colour: 36 },
  info: { label: "NOTE", colour: 39 },
  warn: { label: "WARNING", colour: 33 },
  error: { label: "ERROR", colour: 31 },
};

export function severityOf(level: number): Severity {
  if (level >= Level.erroronce) return "error";
  if (level >= Level.warnonce) return "warn";
  if (level === Level.plain) return "log";
  return level >= Level.verbose ? "info" : "debug";
}

export function isShownOnce(level: number): boolean {
  return level === Level.warnonce || level === Level.erroronce;
}

/** A message that is shown once stands for all its sources, so it names none. */
export function textOf({ level, text, source }: Message): string {
  return source && !isShownOnce(level) && !text.startsWith(`${source}:`) ? `${source}: ${text}` : text;
}

export function formatLine(severity: Severity, text: string, coloured: boolean): string {
  if (severity === "log") return text;
  const { label, colour } = STYLES[severity];
  return coloured ? `\x1b[1;${colour}m${label}\x1b[0m: \x1b[${colour}m${text}\x1b[0m` : `${label}: ${text}`;
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
