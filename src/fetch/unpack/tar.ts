/** Unpacking tar archives: with tar-stream in a process of its own, or with GNU tar where that serves better. */
import { chmodSync, existsSync } from "node:fs";
import { selfCommand } from "../../base/self.ts";
import { attempt, type RunOptions } from "../commands.ts";
import { unpackError } from "../errors.ts";
import type { Outcome, Site, Source } from "../model.ts";
import { draftOf, remove } from "../paths.ts";
import { makeFolder } from "../site.ts";
import { mergeInto } from "./merge.ts";
import { isSmallXz } from "./xz.ts";

/** The programs that write a compressed file's content to their output. */
export const DECOMPRESSORS = {
  gzip: ["gzip", "-dc"],
  bzip2: ["bzip2", "-dc"],
  xz: ["xz", "-dc"],
  lzma: ["xz", "-dc", "--format=lzma"],
  lzip: ["lzip", "-dc"],
  zstd: ["zstd", "-dcfq"],
  "7z": ["7z", "x", "-so"],
};
export type Compression = keyof typeof DECOMPRESSORS;

/** How `internal untar` exits at a sparse file, a device, a damaged header or the like. */
export const BEYOND_TAR_STREAM = 3;
const BROKEN_PIPE = -13;
const WARNED = 2;

export interface TarJob {
  path: string;
  folder: string;
  compression?: Compression;
  strip?: number;
  /** Further options, which only GNU tar has. */
  options?: string[];
  /** One of hundreds of small archives, for which the time to start our own program would outweigh the work. */
  oneOfMany?: boolean;
}

export function extractTar(site: Site, source: Source | undefined, job: TarJob): void {
  const { path, folder, compression, strip = 0, options = [], oneOfMany } = job;
  const url = source?.url ?? path;
  if (!existsSync(path)) throw unpackError(`${path} is missing`, url);
  makeFolder(site, folder);
  const feed = compression && [...DECOMPRESSORS[compression], path];
  const tar = [
    "tar",
    "--no-same-owner",
    "--force-local",
    `--strip-components=${strip}`,
    ...options,
    "-xf",
    feed ? "-" : path,
  ];
  // pseudo learns of files through libc, which Bun goes around.
  if (site.caller.isUnderPseudo()) {
    runUnpacker(site, url, tar, { cwd: folder, feed });
    return;
  }

  if (!oneOfMany && options.length === 0) {
    const inProcess = compression === "xz" && isSmallXz(path);
    const input = inProcess ? ["xz", path] : feed ? [] : ["tar", path];
    const argv = [...selfCommand(), "internal", "untar", String(strip), ...input];
    const outcome = attempt(site, argv, { cwd: folder, feed: inProcess ? undefined : feed });
    if (outcome.status !== BEYOND_TAR_STREAM) {
      requireSuccess(url, outcome, feed);
      return;
    }
  }

  // GNU tar follows the links that an earlier archive left, so it gets an empty folder.
  const scratch = draftOf(`${folder}/scratch`);
  makeFolder(site, scratch);
  try {
    runUnpacker(site, url, tar, { cwd: scratch, feed });
    chmodSync(scratch, 0o700);
    mergeInto(Buffer.from(scratch), Buffer.from(folder));
  } finally {
    remove(scratch);
  }
}

export function runUnpacker(site: Site, url: string, argv: string[], options?: RunOptions): void {
  requireSuccess(url, attempt(site, argv, { ...options, unpacks: true }), options?.feed);
}

function requireSuccess(url: string, { status, fed = 0, stderr }: Outcome, feed?: string[]): void {
  // tar stops reading at the archive's end, and gzip and xz have a status of their own for a warning.
  const isWhole = fed === 0 || fed === BROKEN_PIPE || (fed === WARNED && /^(gzip|xz)$/.test(feed?.[0] ?? ""));
  if (status !== 0 || !isWhole) throw unpackError(`Unpacking failed with exit code ${status || fed}:\n${stderr}`, url);
}
