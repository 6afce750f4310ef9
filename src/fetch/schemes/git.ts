/** `git://`. */
import { existsSync, realpathSync } from "node:fs";
import { dirname } from "node:path";
import { operand, packForMirrors, unpackArchive } from "../commands.ts";
import { failureOf, isFailure, parameterError, unpackError } from "../errors.ts";
import { checkOut, checkoutFolder, cloneOptions, nameRemotes, rebase } from "../git/checkout.ts";
import { cloneOf, isUsable, lacking, restoreClone, takeFrom, updateFromUpstream } from "../git/clone.ts";
import { copyLfsObjects, missingLfsObjects } from "../git/lfs.ts";
import { nameFiles } from "../git/names.ts";
import { gitRevisions, latestRelease, listRefs } from "../git/remote.ts";
import { type GitSource, Repository, USUAL_GIT } from "../git/repository.ts";
import { makeShallowClone } from "../git/shallow.ts";
import type { Site, Source } from "../model.ts";
import { locate } from "../open.ts";
import { isLink, realPath, remove } from "../paths.ts";
import { blocker, isBlocked } from "../policy.ts";
import { latestRevision, setUpRevisions } from "../revisions.ts";
import { ensureLink, log, withScratch } from "../site.ts";
import { Plain } from "./plain.ts";

const PROTOCOLS = ["git", "file", "ssh", "http", "https", "rsync"];
const COMMIT = /^[0-9a-f]{40}$/;

export class Git extends Plain<GitSource> {
  override readonly revisions = gitRevisions;
  /** Refs that a shallow clone needs besides those that the recipe names. */
  protected readonly shallowRefs: string[] = [];

  override init(source: GitSource, site: Site): void {
    readParameters(site, source);
    source.basecmd = site.d.getVar("FETCHCMD_git") || USUAL_GIT;
    for (const [name, revision] of Object.entries(setUpRevisions(source, site))) {
      if (COMMIT.test(revision)) continue;
      if (revision) source.unresolved[name] = revision;
      source.revisions[name] = latestRevision(source, site, name);
    }
    source.revision = Object.values(source.revisions)[0] ?? "";
  }

  override place(source: GitSource, site: Site): void {
    source.unresolvedrev = site.dialect.severalNames ? source.unresolved : (source.unresolved[source.name] ?? "");
    source.noshared = site.d.getVar("BB_GIT_NOSHARED") === "1";
    nameFiles(site, source, this.shallowRefs);
  }

  override localPath(source: GitSource): string {
    return source.clonedir;
  }

  override supportsChecksum(): boolean {
    return false;
  }

  override cleansAfterFailure(): boolean {
    return false;
  }

  override sortableRevision(source: GitSource, _site: Site, name: string): [boolean, string] {
    return [true, source.revisions[name] ?? source.revision];
  }

  override needsUpdate(source: GitSource, site: Site): boolean {
    return isIncomplete(site, source) || wantedArchive(source) !== undefined;
  }

  /** To update a clone from upstream costs less than a mirror's archive of all of it. */
  override triesPremirrors(source: GitSource, site: Site): boolean {
    return !existsSync(source.clonedir) || (blocker(site, source) !== undefined && isIncomplete(site, source));
  }

  override download(source: GitSource, site: Site, seed?: string): void {
    if (isIncomplete(site, source)) {
      if (hasShallowArchive(source)) {
        source.localpath = source.fullshallow;
        return;
      }
      if (seed) {
        restoreClone(site, source, seed);
        if (realPath(source.fullmirror) !== realPath(seed)) remove(source.fullmirror);
      } else if (existsSync(source.fullmirror))
        warnOfFailure(site, () => restoreClone(site, source, source.fullmirror));
      const isDirect = source.shallow && site.dialect.fetchedShallowClones && !isUsable(site, source);
      if (isDirect && warnOfFailure(site, () => this.writeShallowArchive(source, site))) {
        source.localpath = source.fullshallow;
        return;
      }
    }
    source.localpath = source.clonedir;
    updateFromUpstream(site, source);
  }

  override writeMirrorArchives(source: GitSource, site: Site): void {
    const archive = wantedArchive(source);
    if (!archive || lacking(site, source)) return;
    const clone = cloneOf(site, source);
    if (archive === source.fullshallow) {
      this.writeShallowArchive(source, site, clone);
      return;
    }
    const time = clone.run("log", "--all", "-1", "--format=%ct").trim();
    packForMirrors(site, archive, source.clonedir, ["."], ["--owner=oe:0", "--group=oe:0", `--mtime=@${time}`]);
  }

  override adopt(source: GitSource, site: Site, mirror: Source): void {
    const path = locate(site, mirror);
    if (source.shallow && path === (mirror as GitSource).fullshallow) {
      ensureLink(site, path, source.fullshallow);
    } else if (isUsable(site, source)) {
      takeFrom(site, source, path);
      remove(source.fullmirror);
    } else {
      ensureLink(site, path, source.clonedir);
    }
    this.download(source, site);
    this.writeMirrorArchives(source, site);
  }

  override unpack(source: GitSource, site: Site, root: string): void {
    source.destdir = checkoutFolder(site, source, root);
    const isCloned = requireDownload(site, source);
    remove(source.destdir);
    if (!source.bareclone) site.caller.trace("unpack", "git", source.destdir);
    const tree = new Repository(site, source, source.destdir);
    if (isCloned) {
      new Repository(site, source).run("clone", ...cloneOptions(source), "--", `${source.clonedir}/`, source.destdir);
      copyLfsObjects(cloneOf(site, source), tree);
    } else {
      unpackArchive(site, source.fullshallow, source.destdir);
    }
    checkOut(tree);
    this.fillIn(tree, isCloned);
    nameRemotes(tree);
  }

  override unpackUpdate(source: GitSource, site: Site, root: string): void {
    source.destdir = checkoutFolder(site, source, root);
    if (!existsSync(source.destdir)) {
      this.unpack(source, site, root);
      return;
    }
    requireDownload(site, source);
    if (source.shallow) throw unpackError("A shallow clone lacks the history that an update needs", source.url);
    const tree = new Repository(site, source, source.destdir);
    copyLfsObjects(cloneOf(site, source), tree);
    rebase(tree);
  }

  override clean(source: GitSource, site: Site): void {
    const { clonedir } = source;
    const archives = [source.fullmirror, ...(source.shallow ? [source.fullshallow] : [])];
    // A link leads to the clone of a mirror. Only one beside it is ours to remove.
    const target = isLink(clonedir) && existsSync(clonedir) ? realpathSync(clonedir) : "";
    const linked = target && dirname(target) === realpathSync(dirname(clonedir)) ? [target] : [];
    for (const path of [clonedir, ...linked, ...archives, ...archives.map((archive) => `${archive}.done`)]) {
      if (existsSync(path)) log(site, "note", `Removing ${path}`);
      remove(path);
    }
  }

  override checkStatus(source: GitSource, site: Site): boolean {
    const failure = failureOf(() => listRefs(site, source));
    if (isBlocked(failure)) throw failure;
    return !failure;
  }

  override latestVersion(source: GitSource, site: Site): [string, string] {
    try {
      return latestRelease(site, source);
    } catch (error) {
      if (!isFailure(error)) throw error;
      log(site, "note", `Could not list remote: ${error.message}`);
      return ["", ""];
    }
  }

  /** Adds to a new checkout or shallow clone what git itself does not. Its origin is still the clone, if `isCloned`. */
  protected fillIn(_tree: Repository, _isCloned: boolean): void {}

  protected fillInShallow(_clone: Repository, _isCloned: boolean): void {}

  private writeShallowArchive(source: GitSource, site: Site, full?: Repository): void {
    withScratch(site, (scratch) => {
      const folder = `${scratch}/git`;
      const clone = Object.assign(new Repository(site, source, folder), { folder });
      makeShallowClone(clone, full);
      this.fillInShallow(clone, full !== undefined);
      packForMirrors(site, source.fullshallow, folder, ["."]);
    });
  }
}

export function hasShallowArchive(source: GitSource): boolean {
  return source.shallow && existsSync(source.fullshallow);
}

function readParameters(site: Site, source: GitSource): void {
  const { parm, url } = source;
  source.proto = parm.protocol ?? (source.host ? "git" : "file");
  if (source.host === "github.com" && source.proto === "git") {
    source.proto = "https";
    log(site, "warnonce", `URL: ${url} uses the git protocol, which GitHub has dropped. Add ;protocol=https to it.`);
  }
  if (!PROTOCOLS.includes(source.proto)) throw parameterError(`Invalid protocol type: '${source.proto}'`, url);
  source.usehead = parm.usehead === "1";
  if (source.usehead && source.proto !== "file") throw parameterError("usehead=1 needs protocol=file", url);
  source.nobranch = parm.nobranch === "1" || source.usehead;
  source.bareclone = parm.bareclone === "1";
  source.nocheckout = parm.nocheckout === "1" || source.bareclone;
  source.rebaseable = parm.rebaseable === "1";

  let written = parm.branch ?? "";
  if (!written && !source.nobranch) {
    written = site.dialect.defaultGitBranch;
    if (!written) throw parameterError("The url does not set any branch parameter or set nobranch=1.", url);
    log(
      site,
      "warnonce",
      `URL: ${url} does not set any branch parameter, so ${written} is assumed. Add ;branch= to it.`,
    );
  }
  const branches = site.dialect.severalNames ? written.split(",") : [written];
  if (branches.length !== source.names.length) throw parameterError("There must be as many branches as names", url);
  source.branches = Object.fromEntries(source.names.map((name, at) => [name, operand(branches[at] ?? "", source)]));
  source.branch = branches[0] ?? "";
  source.unresolved = Object.fromEntries(
    source.names.map((name, at) => [name, source.usehead ? "HEAD" : (branches[at] ?? "")]),
  );
}

export function isIncomplete(site: Site, source: GitSource): boolean {
  return lacking(site, source) !== undefined || missingLfsObjects(cloneOf(site, source)).length > 0;
}

/** The archive that the settings ask for, if it is not there yet. */
function wantedArchive(source: GitSource): string | undefined {
  const isShallow = source.shallow && source.write_shallow_tarballs;
  const archive = isShallow ? source.fullshallow : source.write_tarballs ? source.fullmirror : undefined;
  return archive && !existsSync(archive) ? archive : undefined;
}

/** Returns whether the full clone serves. If it does not, the shallow archive does. */
function requireDownload(site: Site, source: GitSource): boolean {
  if (hasShallowArchive(source)) return !isIncomplete(site, source);
  if (!lacking(site, source)) return true;
  const clone = `clone directory not available or not up to date: ${source.clonedir}`;
  const shallow = source.shallow ? `shallow clone not available: ${source.fullshallow}` : "shallow clone not enabled";
  throw unpackError(`No up to date source found: ${clone}; ${shallow}`, source.url);
}

/** Tries a short cut, and returns whether it worked. */
function warnOfFailure(site: Site, shortCut: () => void): boolean {
  const failure = failureOf(shortCut);
  if (isBlocked(failure)) throw failure;
  if (failure) log(site, "warning", `Falling back to a full clone. ${failure.message}`);
  return !failure;
}
