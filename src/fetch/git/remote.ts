/** Questions to a git server about its refs. */
import { pythonRegex } from "../../base/python-regex.ts";
import { fetchError } from "../errors.ts";
import type { Revisions, Site } from "../model.ts";
import { requireNetworkForRevision } from "../policy.ts";
import { newest } from "../upstream.ts";
import { type GitSource, Repository, remoteUrl } from "./repository.ts";

/** Each ref with its object. An annotated tag is there twice: `^{}` after its name gives its commit. */
export function listRefs(site: Site, source: GitSource, ...patterns: string[]): Map<string, string> {
  const listing = new Repository(site, source).remote("ls-remote", "--", remoteUrl(source), ...patterns);
  return new Map([...listing.matchAll(/^(\w+)\t(.*)$/gm)].map(([, object = "", ref = ""]) => [ref, object]));
}

export const gitRevisions: Revisions<GitSource> = {
  key: (source, _site, name) => `git:${source.host}${source.path} ${floatsOn(source, name)}`,

  latest(source, site, name) {
    const wanted = floatsOn(source, name);
    if (!site.d.getVar("__BBSRCREV_SEEN")) {
      const text = `Recipe uses a floating tag/branch '${wanted}' without a fixed SRCREV, and its hash would not follow it.`;
      throw fetchError(`${text} Set SRCREV to a commit, or call bb.fetch2.get_srcrev().`, source.url);
    }
    if (source.proto !== "file") requireNetworkForRevision(site, source);
    const refs = listRefs(site, source);
    const isFull = wanted.startsWith("refs/") || source.usehead;
    const names = isFull ? [wanted] : [`refs/heads/${wanted}`, `refs/tags/${wanted}^{}`, `refs/tags/${wanted}`];
    const revision = names.map((ref) => refs.get(ref)).find(Boolean);
    if (!revision)
      throw fetchError(`Unable to resolve '${wanted}': the repository has no such branch or tag`, source.url);
    return revision;
  },
};

/** Callers that know of only one name ask for `default`. */
function floatsOn({ unresolved, name: own }: GitSource, name: string): string {
  return unresolved[name] ?? unresolved[own] ?? "";
}

/** The highest version among the tags of releases, and that tag's commit. */
export function latestRelease(site: Site, source: GitSource): [string, string] {
  const pattern = pythonRegex(site.d.getVar("UPSTREAM_CHECK_GITTAGREGEX") || "(?P<pver>([0-9][.|_]?)+)");
  const releases = new Map<string, string>();
  for (const [ref, object] of listRefs(site, source, "refs/tags/*")) {
    const tag = ref.slice("refs/tags/".length);
    const version = /alpha|beta|rc|final/.test(tag) ? undefined : pattern.exec(tag)?.groups?.pver;
    if (version) releases.set(version.replaceAll("_", "."), object);
  }
  const version = newest([...releases.keys()]);
  return [version, releases.get(version) ?? ""];
}
