/** Two recipes that provide the same name would overwrite each other's output, so a graph must not hold both. */
import { UserError } from "../base/errors.ts";
import { Level } from "../base/report.ts";
import { words } from "../base/text.ts";
import type { Workspace } from "../metadata/workspace.ts";
import { chainTo } from "./explain.ts";
import type { Candidate } from "./wants.ts";

function origins(rivals: Candidate[]): string[] {
  return rivals.map(({ variant, cause }) => `  ${variant.id}\n    asked for by: ${chainTo(cause).join(" -> ")}`);
}

/** Two versions of one recipe are fatal. Two recipes get a message of the given level. */
export function checkConflicts(workspace: Workspace, built: Iterable<Candidate>, lenient: boolean): void {
  const allowed = new Set(words(workspace.configurations.get("")?.getVar("BB_MULTI_PROVIDER_ALLOWED")));
  for (const candidates of Map.groupBy(built, ({ variant }) => variant.file.mc).values()) {
    const offers = candidates.flatMap((by) => by.variant.head.provides.map((name) => ({ name, by })));
    for (const [name, sharing] of Map.groupBy(offers, (offer) => offer.name)) {
      if (sharing.length < 2 || allowed.has(name)) continue;
      const rivals = sharing.map(({ by }) => by);
      for (const [pn, versions] of Map.groupBy(rivals, ({ variant }) => variant.head.pn)) {
        if (versions.length < 2) continue;
        const lines = [`Multiple versions of ${pn} are due to be built:`, ...origins(versions)];
        throw new UserError(lines.join("\n"), undefined, `Set PREFERRED_VERSION_${pn}, or depend on only one of them.`);
      }
      const lines = [
        `Multiple .bb files are due to be built which each provide ${name}:`,
        ...origins(rivals),
        "Depend on only one of them, or list the name in BB_MULTI_PROVIDER_ALLOWED.",
      ];
      workspace.report({ level: lenient ? Level.verbnote : Level.error, text: lines.join("\n") });
    }
  }
}
