/** Git LFS. Objects are downloaded with the repository, so that a checkout finds all of them on disk. */
import { constants, copyFileSync, existsSync, renameSync } from "node:fs";
import { dirname } from "node:path";
import { fetchError } from "../errors.ts";
import { requireNetwork } from "../policy.ts";
import { makeFolder } from "../site.ts";
import { type GitSource, type Repository, remoteUrl } from "./repository.ts";

/** Options that leave git-lfs no server to ask while git checks files out. */
export const NO_LFS_SERVER = ["-c", "lfs.url=file:///dev/null", "-c", "lfs.skipdownloaderrors=true"];

export function wantsLfs(source: GitSource): boolean {
  return (source.parm.lfs ?? "1") === "1";
}

/** As in BitBake, only the topmost `.gitattributes` counts. */
export function usesLfs(repository: Repository, revision: string): boolean {
  return /^[^#\n].*lfs/m.test(repository.ask("cat-file", "blob", `${revision}:.gitattributes`) ?? "");
}

/** The files, relative to the git folder, that hold the LFS objects of the source's revisions. */
export function lfsObjects(repository: Repository): string[] {
  const { site, source } = repository;
  if (!wantsLfs(source)) return [];
  return Object.values(source.revisions).flatMap((revision) => {
    if (!usesLfs(repository, revision)) return [];
    if (!site.caller.hasProgram("git-lfs")) {
      throw fetchError(
        `Repository ${remoteUrl(source)} has LFS content. Install git-lfs, or set lfs=0 to leave it out.`,
      );
    }
    const listing = repository.lines(
      ...NO_LFS_SERVER,
      "lfs",
      "ls-files",
      "--long",
      ...filters(repository, revision),
      revision,
    );
    return listing.map((line) => line.replace(/^((\w\w)(\w\w)\w+).*/s, "lfs/objects/$2/$3/$1"));
  });
}

export function missingLfsObjects(repository: Repository): string[] {
  const objects = lfsObjects(repository);
  const folder = objects.length > 0 ? repository.gitFolder() : "";
  return objects.filter((object) => !existsSync(`${folder}/${object}`));
}

/** Returns whether anything had to be downloaded. */
export function fetchLfsObjects(repository: Repository): boolean {
  const { site, source } = repository;
  if (missingLfsObjects(repository).length === 0) return false;
  repository.run("config", "remote.origin.url", remoteUrl(source));
  for (const revision of Object.values(source.revisions).filter((each) => usesLfs(repository, each))) {
    // A bare repository's git-lfs goes by the `.lfsconfig` of HEAD, unless it is told otherwise.
    const server = serverIn(repository, revision) ?? serverIn(repository, "HEAD");
    const address = server?.replace(/^(?![a-z]+:\/\/)([^/:]+):/, "ssh://$1/") ?? remoteUrl(source);
    if (!/^(file:|\/)/.test(address)) requireNetwork(site, source, address);
    const options = server ? ["-c", `lfs.url=${server}`] : [];
    repository.run(...options, "lfs", "fetch", ...filters(repository, revision), "origin", revision);
  }
  const [missing] = missingLfsObjects(repository);
  if (missing) throw fetchError(`The LFS server does not have ${missing}`, source.url);
  return true;
}

/** Gives `to` those of its missing objects that `from` has. */
export function copyLfsObjects(from: Repository, to: Repository): void {
  const missing = missingLfsObjects(to);
  if (missing.length === 0) return;
  const [source, target] = [from.gitFolder(), to.gitFolder()];
  for (const object of missing.filter((each) => existsSync(`${source}/${each}`))) {
    makeFolder(to.site, dirname(`${target}/${object}`));
    const draft = `${target}/${object}.tmp`;
    copyFileSync(`${source}/${object}`, draft, constants.COPYFILE_FICLONE);
    renameSync(draft, `${target}/${object}`);
  }
}

function serverIn(repository: Repository, revision: string): string | undefined {
  const settings = repository.settings(revision, ".lfsconfig");
  return settings.get("lfs.url") ?? settings.get("remote.origin.lfsurl");
}

function filters(repository: Repository, revision: string): string[] {
  const settings = repository.settings(revision, ".lfsconfig");
  return ["include", "exclude"].map((name) => `--${name}=${settings.get(`lfs.fetch${name}`) ?? ""}`);
}
