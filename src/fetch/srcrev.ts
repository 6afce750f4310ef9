/** The revisions of all of a recipe's sources, for its version and for the hash of `do_fetch`. */
import { words } from "../base/text.ts";
import { fetchError } from "./errors.ts";
import type { Site, Source } from "./model.ts";
import { identify, settle } from "./open.ts";

const SHORT_LENGTH = 10;

export type RevisionOf = (source: Source, name: string) => [autoinc: boolean, revision: string];

/** Returns the text for the package's version, and each revision in full. */
export function recipeRevisions(site: Site, revisionOf: RevisionOf, opener = settle): [string, string[]] {
  const sources = [...new Set(words(site.d.getVar("SRC_URI")))]
    .map((url) => opener(site, identify(site, url)))
    .filter((source) => site.schemeOf(source).supportsSrcrev(source));
  const count = sources.reduce((sum, source) => sum + source.names.length, 0);
  if (count === 0) return ["", []];
  const format = count > 1 ? site.d.getVar("SRCREV_FORMAT") : null;
  if (count > 1 && !format) {
    const urls = sources.map((source) => source.url).join("\n");
    throw fetchError(`The SRCREV_FORMAT variable must be set when multiple SCMs are used. They are:\n${urls}`);
  }

  const found = sources.flatMap((source) => source.names.map((name) => [name, ...revisionOf(source, name)] as const));
  const short = new Map(found.map(([name, , revision]) => [name, revision.slice(0, SHORT_LENGTH)]));
  const longestFirst = [...short.keys()].sort((a, b) => b.length - a.length);
  const anyName = () => new RegExp(longestFirst.map((name) => RegExp.escape(name)).join("|"), "g");
  const version = format ? format.replace(anyName(), (name) => short.get(name) ?? name) : [...short.values()].join("");
  const prefix = found.some(([, autoinc]) => autoinc) ? "AUTOINC+" : "";
  return [prefix + version, found.map(([, , revision]) => revision)];
}
