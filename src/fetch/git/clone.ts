/** The bare clone in `GITDIR`, and the ways to bring it up to date. */
import { existsSync } from "node:fs";
import { unpackArchive } from "../commands.ts";
import { fetchError } from "../errors.ts";
import type { Site } from "../model.ts";
import { isFolder, isLink, remove } from "../paths.ts";
import { createAtomically, log, withScratch } from "../site.ts";
import { copyLfsObjects, fetchLfsObjects } from "./lfs.ts";
import { type GitSource, Repository, remoteUrl } from "./repository.ts";

const ALL_REFS = ["refs/*:refs/*"];
const BRANCHES_AND_TAGS = ["refs/heads/*:refs/heads/*", "refs/tags/*:refs/tags/*"];

export function cloneOf(site: Site, source: GitSource): Repository {
  return new Repository(site, source, source.clonedir);
}

/** What the clone lacks of the revisions that the recipe names, if anything. */
export function lacking(site: Site, source: GitSource): string | undefined {
  if (!existsSync(source.clonedir)) return "the repository";
  const clone = cloneOf(site, source);
  const { tag } = source.parm;
  for (const [name, revision] of Object.entries(source.revisions)) {
    const branch = source.branches[name];
    for (const wanted of tag && site.dialect.verifiedTags ? [revision, `refs/tags/${tag}`] : [revision]) {
      if (source.nobranch ? clone.commit(wanted) : isOnBranch(clone, wanted, branch ?? "")) continue;
      return source.nobranch ? `revision ${wanted}` : `revision ${wanted} in branch ${branch}`;
    }
  }
  const cuts = source.shallow && source.write_shallow_tarballs ? source.shallow_revs : [];
  const cut = cuts.find((revision) => !clone.commit(revision));
  return cut && `revision ${cut}`;
}

export function restoreClone(site: Site, source: GitSource, archive: string): void {
  if (isUsable(site, source))
    withScratch(site, (folder) => {
      unpackArchive(site, archive, folder);
      takeFrom(site, source, folder);
    });
  else createAtomically(site, source.clonedir, (draft) => unpackArchive(site, archive, draft));
}

/** Adds the refs and LFS objects of another local repository to the clone. */
export function takeFrom(site: Site, source: GitSource, folder: string): void {
  const clone = cloneOf(site, source);
  clone.run("fetch", "--force", "--update-head-ok", "--", folder, ...ALL_REFS);
  if (!lacking(site, source)) copyLfsObjects(clone.at(folder), clone);
}

/** Whether there is a clone. Whatever else has its name is removed. */
export function isUsable(site: Site, source: GitSource): boolean {
  const { clonedir } = source;
  if (existsSync(clonedir)) {
    // Another user's clone is refused by git, and is not for us to remove.
    if (cloneOf(site, source).ask("-c", "safe.directory=*", "rev-parse", "--git-dir")) return true;
    log(site, "warning", `${clonedir} is not a git repository, so it is cloned again`);
  }
  remove(clonedir);
  return false;
}

export function updateFromUpstream(site: Site, source: GitSource): void {
  const clone = cloneOf(site, source);
  const url = remoteUrl(source);
  let changed = true;
  if (!isUsable(site, source)) {
    // Given a path and not a URL, git links the objects of a local repository.
    const objects = `${source.path}/objects`;
    const from = source.proto === "file" && isFolder(objects) && !isLink(objects) ? source.path : url;
    const git = new Repository(site, source);
    createAtomically(site, source.clonedir, (draft) =>
      git.remote("clone", "--mirror", "--progress", "--", from, draft),
    );
  } else if (lacking(site, source)) {
    const specs = source.nobranch ? ALL_REFS : BRANCHES_AND_TAGS;
    clone.remote("fetch", "--force", "--update-head-ok", "--progress", "--", url, ...specs);
    clone.run("config", "remote.origin.url", url);
    clone.run("pack-refs", "--all");
  } else {
    changed = false;
  }
  const dropArchive = () => remove(source.fullmirror, `${source.fullmirror}.done`);
  if (changed) dropArchive();
  const missing = lacking(site, source);
  if (missing) throw fetchError(`Unable to find ${missing} even from upstream`);
  if (fetchLfsObjects(clone)) dropArchive();
}

function isOnBranch(clone: Repository, revision: string, branch: string): boolean {
  return clone.ask("merge-base", "--is-ancestor", revision, `refs/heads/${branch}`) !== undefined;
}
