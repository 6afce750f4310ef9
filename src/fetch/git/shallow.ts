/** The clone that goes into a shallow archive: a repository with no checkout, and only the refs that the recipe needs. */
import { fetchError } from "../errors.ts";
import { makeFolder } from "../site.ts";
import { cloneOptions } from "./checkout.ts";
import { copyLfsObjects, fetchLfsObjects } from "./lfs.ts";
import { type GitSource, type Repository, remoteUrl } from "./repository.ts";
import { truncateHistory } from "./truncate.ts";

/** Without `full`, a clone of the whole repository, the commits come straight from the server. */
export function makeShallowClone(target: Repository & { folder: string }, full?: Repository): void {
  if (full && !target.site.dialect.fetchedShallowClones) cutDown(target, full);
  else fetchTips(target, full);
  if (full) copyLfsObjects(full, target);
  else fetchLfsObjects(target);
}

function cutDown(target: Repository & { folder: string }, full: Repository): void {
  const { source } = target;
  full.run("clone", ...cloneOptions(source), "--", source.clonedir, target.folder);
  const revisions = [...source.shallow_revs];
  for (const [name, revision] of Object.entries(source.revisions)) {
    target.run("update-ref", tipRef(source, name), revision);
    const depth = source.shallow_depths[name];
    // A history that is shorter than the depth needs no cut.
    if (depth && target.commit(`${revision}~${depth - 1}`)) revisions.push(`${revision}~${depth - 1}`);
  }
  const extra = extraRefs(source, () => full.lines("for-each-ref", "--format=%(refname)"));
  const refs = [...source.names.map((name) => tipRef(source, name)), ...extra.map((ref) => localRef(source, ref))];
  const git = (args: string[], lenient?: boolean) =>
    lenient ? (target.ask(...args) ?? "").split("\n").filter(Boolean) : target.lines(...args);
  truncateHistory(git, { revisions, refs, shrink: true });
}

function fetchTips(target: Repository & { folder: string }, full?: Repository): void {
  const { site, source } = target;
  const depth = source.shallow_depths[source.name];
  if (depth && source.shallow_revs.length > 0) throw fetchError('BB_GIT_SHALLOW_REVS needs BB_GIT_SHALLOW_DEPTH = "0"');
  makeFolder(site, target.folder);
  target.run("init", "--quiet", ...(source.bareclone ? ["--bare"] : []));
  target.run("remote", "add", "origin", full ? source.clonedir : remoteUrl(source));
  // Only version 2 of the protocol gives out a commit that no ref points at.
  const ask = (...args: string[]) => target[full ? "run" : "remote"]("-c", "protocol.version=2", ...args);

  const limits = depth ? [`--depth=${depth}`] : source.shallow_revs.map((revision) => `--shallow-exclude=${revision}`);
  ask("fetch", "--no-tags", "--progress", ...limits, "origin", source.revision);
  target.run("update-ref", tipRef(source, source.name), source.revision);
  const listed = () => ask("ls-remote", "--refs", "origin").match(/(?<=\t).*/g) ?? [];
  const specs = extraRefs(source, listed).map((ref) => `+${ref}:${localRef(source, ref)}`);
  if (specs.length > 0) ask("fetch", "--no-tags", "--depth=1", "origin", ...specs);
}

function tipRef(source: GitSource, name: string): string {
  return source.nobranch ? `refs/shallow/${name}` : localRef(source, `refs/heads/${source.branches[name]}`);
}

function localRef(source: GitSource, ref: string): string {
  return source.bareclone ? ref : ref.replace(/^refs\/heads\//, "refs/remotes/origin/");
}

/** The refs of `BB_GIT_SHALLOW_EXTRA_REFS` as the server names them, with the patterns among them matched. */
function extraRefs(source: GitSource, list: () => string[]): string[] {
  const all = source.shallow_extra_refs.some((ref) => ref.includes("*")) ? list() : [];
  return source.shallow_extra_refs.flatMap((written) => {
    const ref = written.replace(/^refs\/remotes\/origin\//, "refs/heads/");
    const pattern = new RegExp(`^${ref.split("*").map(RegExp.escape).join(".*")}$`);
    return ref.includes("*") ? all.filter((name) => pattern.test(name)) : [ref];
  });
}
