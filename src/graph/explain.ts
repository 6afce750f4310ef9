/** Says why nothing can supply a name: who asked for it, and what became of each recipe that might have. */
import { closeMatches } from "../base/suggest.ts";
import type { Variant } from "../metadata/summary.ts";
import type { Catalog } from "./catalog.ts";
import type { Candidate, Want } from "./wants.ts";

export interface Absence {
  /** The ids of the variants that ask for the name. */
  askers: string[];
  reasons: string[];
  suggestions: string[];
}

/** Why each skipped variant that offers the name was skipped. */
export function skipReasons(catalog: Catalog, name: string, runtime: boolean): string[] {
  return catalog.skipped.flatMap(({ head }) => {
    if (head.pn === name) return [`${name} was skipped: ${head.skipped}`];
    const offered = runtime ? [...head.packages, ...head.rprovides] : head.provides;
    const verb = runtime ? "RPROVIDES" : "PROVIDES";
    return offered.includes(name) ? [`${head.pn} ${verb} ${name} but was skipped: ${head.skipped}`] : [];
  });
}

export function suggestions(catalog: Catalog, name: string, runtime: boolean): string[] {
  if (runtime) return closeMatches(name, catalog.packages.keys());
  const names = [...catalog.providers.keys(), ...catalog.skipped.map(({ head }) => head.pn)];
  const packagers = catalog.runtimeProviders(name).map(({ head }) => `${head.pn} RPROVIDES ${name}`);
  return [...closeMatches(name, names), ...new Set(packagers)];
}

/** Why a variant that offers a name, and is not skipped, does not supply it. */
export function rejection(variant: Variant, candidate: Candidate | undefined): string {
  const cause = candidate?.lacks
    ? `it needs '${candidate.lacks.name}', which cannot be built`
    : "PREFERRED_VERSION or REQUIRED_VERSION rules it out";
  return `${variant.id} is not eligible: ${cause}`;
}

function label({ name, runtime }: Want, supplier?: Candidate): string {
  const pn = supplier?.variant.head.pn ?? name;
  const notes = [runtime ? "run-time" : "", pn === name ? "" : `from ${pn}`].filter(Boolean);
  return notes.length > 0 ? `${name} (${notes.join(", ")})` : name;
}

/** The way from a target to the name, through the first to ask for each step. */
export function chainTo(want: Want): string[] {
  const chain = [label(want)];
  const seen = new Set<Want>();
  for (let step = want; !step.isTarget && !seen.has(step); ) {
    seen.add(step);
    const [asker] = step.askers;
    if (!asker) break;
    step = asker.cause;
    chain.unshift(label(step, asker));
  }
  return chain;
}

/** The first line is BitBake's, which scripts look for. */
export function describeAbsence(name: string, runtime: boolean, absence: Absence, chain: string[] = []): string {
  const prefix = runtime ? "R" : "";
  let headline = `Nothing ${prefix}PROVIDES '${name}'`;
  if (absence.askers.length > 0) {
    headline += ` (but ${absence.askers.join(", ")} ${prefix}DEPENDS on or otherwise requires it)`;
  }
  if (absence.suggestions.length > 0) headline += [". Close matches:", ...absence.suggestions].join("\n  ");
  const way = chain.length > 1 ? [`Asked for by: ${chain.join(" -> ")}`] : [];
  return [headline, ...absence.reasons, ...way].join("\n");
}

export function describeChain(names: string[]): string {
  return `Missing or unbuildable dependency chain was: [${names.map((name) => `'${name}'`).join(", ")}]`;
}
