import { pythonRegex } from "../base/python-regex.ts";
import { words } from "../base/text.ts";
import type { Variables } from "../core/variables.ts";

/** Tests names against `ASSUME_PROVIDED` and `-I`. An entry that starts with `^` or ends with `$` is a pattern. */
export function assumedProvided(config: Variables, extra: readonly string[]): (name: string) => boolean {
  const entries = new Set([...words(config.getVar("ASSUME_PROVIDED")), ...extra]);
  const patterns = [...entries]
    .filter((entry) => entry.startsWith("^") || entry.endsWith("$"))
    .map((entry) => pythonRegex(entry, { atStart: true }));
  return (name) => entries.has(name) || patterns.some((pattern) => pattern.test(name));
}
