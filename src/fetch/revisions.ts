/** Which revision of a source a recipe asks for. */
import { Level } from "../base/report.ts";
import { fetchError, parameterError, redact } from "./errors.ts";
import { FLOATING_DOMAIN, headsFolder, rememberHead, TOLERATES_FLOATING, UNRESOLVED } from "./heads.ts";
import type { Site, Source } from "./model.ts";
import { isBlocked } from "./policy.ts";

export function setUpRevisions(source: Source, site: Site): Record<string, string> {
  source.revisions = Object.fromEntries(source.names.map((name) => [name, wantedRevision(source, site, name)]));
  if (source.names.length === 1) source.revision = source.revisions[source.name];
  return source.revisions;
}

export function wantedRevision(source: Source, site: Site, name: string): string {
  if (source.pinned) return source.pinned;
  const { d, dialect } = site;
  const recipe = d.getVar("PN");
  const variables = (name ? [`SRCREV_${name}`, "SRCREV"] : ["SRCREV"]).flatMap((variable) =>
    recipe ? [`${variable}:pn-${recipe}`, variable] : [variable],
  );
  const set = variables
    .values()
    .map((variable) => d.getVar(variable))
    .find((value) => value && value !== "INVALID");

  const { rev, tag } = source.parm;
  if (rev !== undefined && tag !== undefined && !dialect.verifiedTags) {
    throw fetchError("Give either ;rev= or ;tag=, not both", source.url);
  }
  const inUrl = rev ?? (set && dialect.verifiedTags ? undefined : tag);
  if (inUrl !== undefined) {
    if (set && set !== inUrl)
      throw fetchError(`Conflicting revisions: SRCREV is ${set} and the URL says ${inUrl}`, source.url);
    return inUrl;
  }
  if (!set)
    throw fetchError(`Please set a valid SRCREV: one of ${variables.join(", ")}, or ;rev= in the URL`, source.url);
  if (set !== "AUTOINC") return set;
  d.setVar("__BBAUTOREV_ACTED_UPON", "1");
  return latestRevision(source, site, name);
}

export function latestRevision(source: Source, site: Site, name: string): string {
  try {
    return rememberedRevision(source, site, name);
  } catch (error) {
    if (!isBlocked(error) || !site.d.getVar(TOLERATES_FLOATING)) throw error;
    site.d.setVar("BB_DONT_CACHE", "1");
    const text = JSON.stringify({ recipe: site.d.getVar("PN"), url: redact(source.written) });
    site.report({ level: Level.warning, domain: FLOATING_DOMAIN, text });
    return UNRESOLVED;
  }
}

function rememberedRevision(source: Source, site: Site, name: string): string {
  const { revisions } = site.schemeOf(source);
  if (!revisions) throw parameterError("This kind of URL has no latest revision", source.url);
  if (site.d.getVar("BB_SRCREV_POLICY") !== "cache") site.d.setVar("BB_DONT_CACHE", "1");
  const key = revisions.key(source, site, name);
  const ask = () => revisions.latest(source, site, name);
  const folder = headsFolder(site.d);
  if (folder) return rememberHead(folder, key, ask);
  const revision = site.revisions.get(key) ?? ask();
  site.revisions.set(key, revision);
  return revision;
}
