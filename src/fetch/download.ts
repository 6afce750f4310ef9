/** Getting a source: from `DL_DIR`, then `PREMIRRORS`, then upstream, then `MIRRORS`. */
import { existsSync } from "node:fs";
import { expectedKinds } from "./checksums.ts";
import { Failure, failureOf, fetchError, isFailure } from "./errors.ts";
import { mirrorsIn } from "./mirrors.ts";
import type { Site, Source } from "./model.ts";
import { locate } from "./open.ts";
import { joinPath, lastPart, remove } from "./paths.ts";
import { blocker, isBlocked } from "./policy.ts";
import { downloadFolder, ensureLink, log, writeFile } from "./site.ts";
import { isStamped } from "./stamps.ts";

/** Goes on past sources that only lack a checksum, so that one message can list them all. */
export function downloadAll(site: Site, sources: Source[]): void {
  const lines: string[] = [];
  for (const source of sources) {
    const failure = failureOf(() => download(site, source));
    if (failure && !isFailure(failure, "NoChecksumError")) throw failure;
    if (failure) lines.push(failure.message);
  }
  if (lines.length === 0) return;
  log(site, "error", `Missing SRC_URI checksum, please add those to the recipe: \n${lines.join("\n")}`);
  const text = "The recipe lacks checksums, which BB_STRICT_CHECKSUM requires";
  throw new Failure("BBFetchException", text, [text]);
}

export function download(site: Site, source: Source): void {
  if (site.around) site.around(source, () => fromAnywhere(site, source));
  else fromAnywhere(site, source);
}

function fromAnywhere(site: Site, source: Source): void {
  const scheme = site.schemeOf(source);
  locate(site, source);
  site.caller.locked(source.lockfile, () => {
    if (scheme.isStamped(source, site) && !scheme.needsUpdate(source, site)) return;
    const failures: Error[] = [];
    const premirrors = scheme.triesPremirrors(source, site) ? mirrorsIn(site, source, "PREMIRRORS") : [];
    if (tryMirrors(site, source, premirrors, failures)) return;

    const failure = failureOf(() => fromUpstream(site, source));
    if (!failure) return;
    if (isFailure(failure, "NoChecksumError")) throw failure;
    if (isFailure(failure, "NetworkAccess")) throw explain(site, source, failure, failures);
    const what = isFailure(failure, "ChecksumError") ? "Checksum failure for" : "Failed to fetch";
    log(site, "warning", `${what} URL ${source.url}, attempting MIRRORS if available`);
    if (scheme.cleansAfterFailure(source)) scheme.clean(source, site);
    if (tryMirrors(site, source, mirrorsIn(site, source, "MIRRORS"), failures)) return;
    log(site, "error", failure.message);
    throw fetchError("Unable to fetch URL from any source.", source.url);
  });
}

/** Returns whether one of the mirrors gave the source. Why the others did not is added to `failures`. */
export function tryMirrors(site: Site, origin: Source, mirrors: Iterable<Source>, failures: Error[] = []): boolean {
  for (const mirror of mirrors) {
    const lock = mirror.lockfile === origin.lockfile ? null : mirror.lockfile;
    const failure = failureOf(() => site.caller.locked(lock, () => fromMirror(site, origin, mirror)));
    if (!failure) return true;
    if (isFailure(failure, "NoChecksumError")) throw failure;
    const level = isFailure(failure, "ChecksumError") ? "warning" : "debug";
    log(site, level, `The mirror ${mirror.url} does not serve ${origin.url}: ${failure.message}`);
    if (mirror.localpath && existsSync(mirror.localpath)) failures.push(failure);
  }
  return false;
}

export function clean(site: Site, source: Source): void {
  locate(site, source);
  site.caller.locked(source.lockfile, () => {
    site.schemeOf(source).clean(source, site);
    remove(source.donestamp);
  });
}

/** Each source, followed by those that it brings along. */
export function withImplied(site: Site, sources: Source[]): Source[] {
  return sources.flatMap((source) => [source, ...site.schemeOf(source).implied(source, site)]);
}

function fromUpstream(site: Site, source: Source, seed?: string): void {
  const scheme = site.schemeOf(source);
  scheme.download(source, site, seed);
  scheme.writeMirrorArchives(source, site);
  if (!scheme.isPresent(source, site)) throw fetchError(`The fetch left nothing at ${source.localpath}`, source.url);
  scheme.stamp(source, site);
}

function fromMirror(site: Site, origin: Source, mirror: Source): void {
  const [scheme, mirrorScheme] = [site.schemeOf(origin), site.schemeOf(mirror)];
  const name = lastPart(locate(site, mirror));
  const isArchive = origin.mirrortarballs.includes(name) && name !== lastPart(locate(site, origin));
  if (!isArchive && scheme.supportsChecksum(origin) && expectedKinds(site, origin).length > 0) {
    for (const kind of site.dialect.checksumKinds) {
      mirror[`${kind}_name`] = origin[`${kind}_name`] ?? null;
      mirror[`${kind}_expected`] = origin[`${kind}_expected`] ?? null;
    }
    mirror.ignore_checksums = false;
  }

  // An archive in DL_DIR that has not brought the repository up to date is older than the mirror's may be.
  const isStale = isArchive && existsSync(locate(site, origin)) && !blocker(site, mirror);
  if (isStale || (origin.needdonestamp && !isStamped(mirror, site)) || mirrorScheme.needsUpdate(mirror, site)) {
    mirrorScheme.download(mirror, site);
    mirrorScheme.writeMirrorArchives(mirror, site);
  }
  const path = locate(site, mirror);
  if (!existsSync(path)) throw fetchError(`There is no ${path}`);

  if (isArchive) {
    if (mirror.donestamp) writeFile(site, mirror.donestamp, "");
    ensureLink(site, path, joinPath(downloadFolder(site), name));
    fromUpstream(site, origin, path);
  } else {
    if (path !== origin.localpath) scheme.adopt(origin, site, mirror);
    scheme.stamp(origin, site);
  }
}

/** A mirror that has the file but cannot serve it is a better explanation than the blocked network. */
function explain(site: Site, source: Source, blocked: Error, failures: Error[]): Error {
  const damage = failures.find((failure) => !isBlocked(failure));
  if (!damage) return blocked;
  log(site, "error", damage.message);
  return isFailure(damage, "ChecksumError") ? blocked : fetchError(`${damage.message}\n${blocked.message}`, source.url);
}
