/** A source's working tree in the recipe's unpack folder. */
import { Failure, failureOf, fetchError, unpackError } from "../errors.ts";
import type { Site } from "../model.ts";
import { isWithin, joinPath, lastPart } from "../paths.ts";
import { log } from "../site.ts";
import { subfolder } from "../unpack/file.ts";
import { missingLfsObjects, NO_LFS_SERVER, usesLfs, wantsLfs } from "./lfs.ts";
import { type GitSource, type Repository, remoteUrl } from "./repository.ts";

export function cloneOptions({ noshared, bareclone }: GitSource): string[] {
  return ["--no-checkout", ...(noshared ? [] : ["--shared"]), ...(bareclone ? ["--mirror"] : [])];
}

export function checkoutFolder(site: Site, source: GitSource, root: string): string {
  const { subdir, subpath, destsuffix } = source.parm;
  const usual = (site.dialect.updatableCheckouts && site.d.getVar("BB_GIT_DEFAULT_DESTSUFFIX")) || "git";
  const suffix = subdir ? "" : `${subpath ? lastPart(subpath.replace(/\/+$/, "")) : usual}/`;
  const folder = joinPath(subfolder(source, root), destsuffix ?? suffix);
  // The folder is emptied first.
  if (isWithin(root, folder) && !isWithin(folder, root)) throw unpackError(`${folder} holds ${root}`, source.url);
  return folder;
}

/** Runs a command that writes files into a working tree. */
export function populate(tree: Repository, ...args: string[]): void {
  const env: Record<string, string> = wantsLfs(tree.source) ? {} : { GIT_LFS_SKIP_SMUDGE: "1" };
  tree.runWith({ env }, ...NO_LFS_SERVER, ...args);
}

export function checkOut(tree: Repository): void {
  const { site, source } = tree;
  const { revision, branch, parm } = source;
  verifyTag(tree);
  prepareLfs(tree);
  if (source.nocheckout) return;
  if (parm.subpath) {
    tree.run("read-tree", `${revision}:${parm.subpath}`);
    populate(tree, "checkout-index", "--quiet", "--force", "--all");
    if (!site.dialect.updatableCheckouts) return;
    tree.run("update-ref", "--no-deref", "HEAD", revision);
    if (!source.nobranch) tree.run("update-ref", `refs/heads/${branch}`, revision);
  } else if (source.nobranch) {
    populate(tree, "checkout", revision);
  } else {
    populate(tree, "checkout", "-B", branch, revision);
    tree.run("branch", `--set-upstream-to=refs/remotes/origin/${branch}`, branch);
  }
}

export function nameRemotes(tree: Repository): void {
  tree.run("config", "remote.origin.url", remoteUrl(tree.source));
  if (tree.site.dialect.updatableCheckouts) addDownloadRemote(tree);
}

/** Moves the commits made in an earlier checkout onto the source's revision. */
export function rebase(tree: Repository): void {
  const { destdir, url, revision } = tree.source;
  const changes = tree.run("status", "--untracked-files=no", "--porcelain");
  if (changes) throw new Failure("LocalModificationsError", changes, [destdir, url, changes]);
  addDownloadRemote(tree);
  const unfetched = failureOf(() => tree.run("fetch", "dldir"));
  if (unfetched) throw unpackError(`Cannot fetch from the dldir remote: ${unfetched.message}`, url);
  const conflict = failureOf(() => populate(tree, "rebase", "--no-autosquash", "--no-autostash", revision));
  if (!conflict) return;
  tree.ask("rebase", "--abort");
  throw new Failure("RebaseError", conflict.message, [destdir, url, conflict.message]);
}

function addDownloadRemote(tree: Repository): void {
  if (!tree.ask("remote", "get-url", "dldir")) tree.run("remote", "add", "dldir", `file://${tree.source.clonedir}`);
}

function verifyTag(tree: Repository): void {
  const { parm, revision, url } = tree.source;
  if (!parm.tag || !tree.site.dialect.verifiedTags) return;
  const tagged = tree.commit(`refs/tags/${parm.tag}`);
  if (tagged === tree.commit(revision)) return;
  throw fetchError(`The git tag '${parm.tag}' is ${tagged}, which does not match the SRCREV in use, ${revision}`, url);
}

function prepareLfs(tree: Repository): void {
  const { site, source } = tree;
  if (!usesLfs(tree, source.revision)) return;
  if (!wantsLfs(source)) {
    log(site, "note", `Repository ${remoteUrl(source)} has LFS content, which lfs=0 leaves out`);
    return;
  }
  const [missing] = missingLfsObjects(tree);
  if (missing) throw unpackError(`The download lacks the LFS object ${missing}. Fetch it again.`, source.url);
  tree.run("lfs", "install", "--local");
}
