import { attempt, type RunOptions } from "../commands.ts";
import { unpackError } from "../errors.ts";
import type { Site, Source } from "../model.ts";
import { makeFolder } from "../site.ts";

/** The programs that write a compressed file's content to their output. */
export const DECOMPRESSORS = {
  gzip: ["gzip", "-dc"],
  compress: ["gzip", "-dc"],
  bzip2: ["bzip2", "-dc"],
  xz: ["xz", "-dc"],
  lzma: ["lzma", "-dc"],
  lzip: ["lzip", "-dc"],
  zstd: ["zstd", "-dcfq"],
  "7z": ["7z", "x", "-so"],
};
export type Compression = keyof typeof DECOMPRESSORS;

const BROKEN_PIPE = -13;
const WARNED = 2;

export interface TarJob {
  path: string;
  folder: string;
  compression?: Compression;
  strip?: number;
}

export function extractTar(site: Site, source: Source, { path, folder, compression, strip = 0 }: TarJob): void {
  makeFolder(site, folder);
  const argv = ["tar", "--extract", "--no-same-owner", "--force-local", `--strip-components=${strip}`];
  const feed = compression && [...DECOMPRESSORS[compression], path];
  runUnpacker(site, source, [...argv, "-f", feed ? "-" : path], { cwd: folder, feed });
}

export function runUnpacker(site: Site, source: Source, argv: string[], options?: RunOptions): void {
  const { fed = 0, stderr, ...outcome } = attempt(site, argv, { ...options, unpacks: true });
  // tar stops reading at the archive's end, and gzip and xz have a status of their own for a warning.
  const isWhole = fed === BROKEN_PIPE || (fed === WARNED && /^(gzip|xz)$/.test(options?.feed?.[0] ?? ""));
  const status = outcome.status || (isWhole ? 0 : fed);
  if (status !== 0)
    throw unpackError(`Unpacking ${source.localpath} failed with exit code ${status}:\n${stderr}`, source.url);
}
