/** Reads the targets of a command line, `[mc:NAME:]RECIPE[:do_TASK]`, and chooses providers for all that they need. */
import { type Place, UserError } from "../base/errors.ts";
import { Level, type Report } from "../base/report.ts";
import type { Resolver } from "./resolver.ts";
import type { Candidate, Want } from "./wants.ts";

export interface Target {
  mc: string;
  name: string;
  task: string;
}

export interface ChosenTarget extends Target {
  want: Want;
  candidate: Candidate;
}

export function taskName(name: string): string {
  return name.startsWith("do_") ? name : `do_${name}`;
}

export function parseTarget(text: string, task: string): Target {
  const [, mc = "", rest = ""] = /^(?:(?:mc|multiconfig):([^:]*):)?(.*)$/s.exec(text) ?? [];
  const [name = "", own] = rest.split(":do_");
  return { mc, name, task: taskName(own ?? task) };
}

/** The entry of a multiconfig that `asker`, a target or a flag, names. */
export function inMulticonfig<Entry>(all: ReadonlyMap<string, Entry>, mc: string, asker: string, place?: Place): Entry {
  const entry = all.get(mc);
  if (entry) return entry;
  const enabled = [...all.keys()].filter(Boolean).join(" ");
  throw new UserError(`${asker} names the multiconfig '${mc}', which is not in BBMULTICONFIG ("${enabled}")`, place);
}

/** `world`, `universe` and `mc:*:` reach into every multiconfig. */
function expand(text: string, task: string, resolvers: ReadonlyMap<string, Resolver>, report: Report): Target[] {
  if (text === "universe") {
    report({ level: Level.verbnote, text: 'The "universe" target is meant for testing, and may produce errors.' });
  }
  if (text === "world" || text === "universe") {
    return [...resolvers].flatMap(([mc, { catalog }]) => catalog[text](task).map((name) => ({ mc, name, task })));
  }
  const target = parseTarget(text, task);
  if (target.mc === "*") return [...resolvers.keys()].map((mc) => ({ ...target, mc }));
  if (inMulticonfig(resolvers, target.mc, `The target ${text}`).isAssumed(target.name)) {
    report({ level: Level.warning, text: `Explicit target "${target.name}" is in ASSUME_PROVIDED, ignoring` });
  }
  return [target];
}

/** A dependency across multiconfigs is a further target of the other one, and may bring more such dependencies. */
function resolveAcross(resolvers: ReadonlyMap<string, Resolver>): void {
  const followed = new Set<object>();
  for (let before = -1; before < followed.size; ) {
    before = followed.size;
    for (const resolver of resolvers.values()) resolver.resolveAll();
    for (const entry of [...resolvers.values()].flatMap(({ multiconfigWants }) => multiconfigWants)) {
      if (followed.has(entry)) continue;
      followed.add(entry);
      inMulticonfig(resolvers, entry.to, entry.flag, { file: entry.variant.file.path, line: 0 }).addTarget(entry.name);
    }
  }
}

/** Returns the targets that can be built, each with its provider. */
export function chooseTargets(
  texts: readonly string[],
  task: string,
  resolvers: ReadonlyMap<string, Resolver>,
  report: Report,
): ChosenTarget[] {
  const chosen: ChosenTarget[] = [];
  for (const target of texts.flatMap((text) => expand(text, taskName(task), resolvers, report))) {
    const want = resolvers.get(target.mc)?.addTarget(target.name);
    // A target keeps its first choice: where that cannot be built, no other provider takes over as it would elsewhere.
    const candidate = want?.providers[0];
    if (want && candidate) chosen.push({ ...target, want, candidate });
  }
  resolveAcross(resolvers);
  return chosen.filter(({ want, candidate }) => !want.failed && !candidate.lacks);
}
