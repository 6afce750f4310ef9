/** The last lines of a command. Later errors mostly follow from the first, so that one comes last, where the eye falls. */
import { readFileSync } from "node:fs";
import { Level, type Message } from "../base/report.ts";
import { plural, textOf } from "./lines.ts";

const MOST_LINES = 10;

function endOf(log: string): string[] {
  try {
    const lines = readFileSync(log, "utf8").trimEnd().split("\n");
    return lines.filter((line) => !line.startsWith("DEBUG: ")).slice(-MOST_LINES);
  } catch {
    return [];
  }
}

export class Summary {
  errors = 0;
  #warnings = 0;
  #first?: Message;
  /** The log of each failed task, in the order of their failing. */
  readonly #failures = new Map<string, string | undefined>();

  note(message: Message): void {
    if (message.level === Level.warning) this.#warnings++;
    if (message.level < Level.erroronce) return;
    this.errors++;
    this.#first ??= message;
  }

  taskFailed(id: string, log?: string): void {
    this.#failures.set(id, log ?? this.#failures.get(id));
  }

  /** Only a terminal is shown the log again, since programs that read the output count what they find in it. */
  lines(isTerminal: boolean): string[] {
    const there = (count: number, kind: string) =>
      `Summary: There ${count === 1 ? "was" : "were"} ${plural(count, `${kind} message`)}`;
    const lines = this.#failures.size > 0 ? [`Summary: ${plural(this.#failures.size, "task")} failed:`] : [];
    for (const [id, log] of this.#failures) lines.push(`  ${id}`, ...(log ? [`    log: ${log}`] : []));
    if (this.#warnings > 0) lines.push(`${there(this.#warnings, "WARNING")}.`);
    if (this.errors > 0) lines.push(`${there(this.errors, "ERROR")}, returning a non-zero exit code.`);
    if (!this.#first || this.errors === 1) return lines;

    const [head, ...rest] = textOf(this.#first).trimEnd().split("\n");
    lines.push(`First error: ${head}`, ...(isTerminal ? rest.slice(-MOST_LINES).map((line) => `  ${line}`) : []));
    const task = this.#first.source?.split(" ").at(-1);
    const log = [...this.#failures].find(([id, log]) => log && id.endsWith(`:${task}`))?.[1];
    if (log) lines.push(...(isTerminal ? endOf(log).map((line) => `  | ${line}`) : []), `  log: ${log}`);
    return lines;
  }
}
