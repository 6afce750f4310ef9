/**
 * The `.done` file beside a download. It is empty, or a Python pickle (protocol 2) of a dict from the kind of a checksum
 * to its hex digits, which spares reading the download again while that is older than the stamp. BitBake computes the
 * kinds that a stamp lacks, and so do we.
 */
import { existsSync, readFileSync, statSync, utimesSync } from "node:fs";
import { compareSums, requireSums, type Sums, setAside } from "./checksums.ts";
import { isFailure } from "./errors.ts";
import type { Site, Source } from "./model.ts";
import { remove } from "./paths.ts";
import { log, writeFile } from "./site.ts";

/** A download that has no stamp but the right checksums gets one. One with the wrong checksums is set aside. */
export function isStamped(source: Source, site: Site): boolean {
  const { localpath, donestamp } = source;
  if (!source.needdonestamp || !donestamp) return true;
  if (!localpath || !existsSync(localpath)) {
    remove(donestamp);
    return false;
  }
  if (!site.schemeOf(source).supportsChecksum(source)) return existsSync(donestamp);
  try {
    stamp(source, site);
    return true;
  } catch (error) {
    if (!isFailure(error, "ChecksumError")) throw error;
    log(site, "warning", error.message);
    return false;
  }
}

/** Checks the download and writes its stamp. `computed` are sums of it that are known already. */
export function stamp(source: Source, site: Site, computed?: Sums): void {
  const { localpath, donestamp } = source;
  if (!source.needdonestamp || !donestamp || !localpath) return;
  const stored = computed ? undefined : readStamp(donestamp, localpath);
  let sums: Sums;
  try {
    sums = compareSums(site, source, localpath, computed ?? stored);
  } catch (error) {
    if (isFailure(error, "ChecksumError")) setAside(site, localpath, error);
    remove(donestamp);
    throw error;
  }
  requireSums(site, source, localpath, sums);
  if (!stored || Object.keys(sums).length > Object.keys(stored).length) writeStamp(site, donestamp, sums);
  else markUsed(donestamp);
}

/** People prune `DL_DIR` by the age of the stamps. */
function markUsed(path: string): void {
  try {
    utimesSync(path, new Date(), new Date());
  } catch {
    // The stamp belongs to another user.
  }
}

export function writeStamp(site: Site, path: string, sums: Sums): void {
  const texts = Object.entries(sums).flat();
  const items = texts.map((text) => `X${String.fromCharCode(text.length)}\0\0\0${text}`);
  writeFile(site, path, Buffer.from(`\x80\x02}(${items.join("")}u.`, "latin1"));
}

function readStamp(path: string, download: string): Sums | undefined {
  if (!existsSync(path) || !existsSync(download)) return undefined;
  const downloaded = statSync(download);
  if (!downloaded.isDirectory() && downloaded.mtimeMs > statSync(path).mtimeMs) return undefined;
  const items = readFileSync(path, "latin1").matchAll(/X.\0{3}(md5|goh1|sha\d+)(?:q.)?X(.)\0{3}([0-9a-f]+)/gs);
  const whole = items.filter(([, , length, sum]) => length?.charCodeAt(0) === sum?.length);
  return Object.fromEntries(whole.map(([, kind, , sum]) => [kind, sum]));
}
