/** The names of a repository's clone and archives. Mirrors are shared with BitBake, so they are its names. */
import { byCodePoint, words } from "../../base/text.ts";
import { fetchError } from "../errors.ts";
import type { Site } from "../model.ts";
import { dotted, joinPath } from "../paths.ts";
import { downloadFolder, schemeFolder } from "../site.ts";
import type { GitSource } from "./repository.ts";

export function nameFiles(site: Site, source: GitSource, extraRefs: string[]): void {
  const { d } = site;
  const flat = source.host.replaceAll(":", ".") + source.path.replace(/[/*]/g, ".").replace(/[ ()]/g, "_");
  const stem = [flat.replace(/^\./, ""), ...(source.rebaseable ? Object.values(source.revisions) : [])].join("_");
  source.clonedir = source.localfile = joinPath(schemeFolder(site, "GITDIR", "git2"), stem);
  source.mirrortarballs = [`git2_${stem}.tar.gz`];
  source.fullmirror = joinPath(downloadFolder(site), `git2_${stem}.tar.gz`);

  const generates = d.getVar("BB_GENERATE_MIRROR_TARBALLS") || "0";
  source.write_tarballs = generates !== "0" || source.rebaseable;
  source.write_shallow_tarballs = (d.getVar("BB_GENERATE_SHALLOW_TARBALLS") || generates) !== "0";
  readShallowSettings(site, source);
  if (!source.shallow) return;
  source.shallowtarball = `${source.scheme}shallow_${stem}_${describeShallow(source)}.tar.gz`;
  source.fullshallow = joinPath(downloadFolder(site), source.shallowtarball);
  source.mirrortarballs.unshift(source.shallowtarball);
  source.shallow_extra_refs.push(...extraRefs);
}

function readShallowSettings(site: Site, source: GitSource): void {
  const { d, dialect } = site;
  const usualDepth = depthIn(site, "BB_GIT_SHALLOW_DEPTH") ?? 1;
  const depths = source.names.map(
    (name) => [name, depthIn(site, `BB_GIT_SHALLOW_DEPTH_${name}`) ?? usualDepth] as const,
  );
  source.shallow_depths = Object.fromEntries(depths);
  source.shallow_revs = source.names.flatMap((name) =>
    words(d.getVar(`BB_GIT_SHALLOW_REVS_${name}`) ?? d.getVar("BB_GIT_SHALLOW_REVS")),
  );
  source.shallow_extra_refs = words(d.getVar("BB_GIT_SHALLOW_EXTRA_REFS"));
  if (dialect.verifiedTags && source.parm.tag) source.shallow_extra_refs.push(`refs/tags/${source.parm.tag}`);
  const cutsAnything = source.shallow_revs.length > 0 || depths.some(([, depth]) => depth > 0);
  source.shallow = d.getVar("BB_GIT_SHALLOW") === "1" && cutsAnything;
}

function depthIn({ d }: Site, variable: string): number | undefined {
  const text = d.getVar(variable);
  if (text === null) return undefined;
  if (!/^\s*\d*\s*$/.test(text)) throw fetchError(`Invalid depth for ${variable}: ${text}`);
  return Number(text);
}

function describeShallow(source: GitSource): string {
  const tips = source.names.toSorted(byCodePoint).map((name) => {
    const depth = source.shallow_depths[name];
    return `${source.revisions[name]?.slice(0, 7)}${depth ? `-${depth}` : ""}`;
  });
  const refs = [
    ...(source.nobranch ? [] : Object.values(source.branches)),
    ...source.shallow_extra_refs.map((ref) => ref.replaceAll("refs/heads/", "").replaceAll("*", "ALL")),
  ];
  const cuts = source.shallow_revs.toSorted(byCodePoint);
  return [...(source.bareclone ? ["bare"] : []), ...cuts, ...tips, ...refs.sort(byCodePoint).map(dotted)].join("_");
}
