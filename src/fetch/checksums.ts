/** Checking a download against the checksums in its recipe. */
import { closeSync, existsSync, openSync, readSync, renameSync } from "node:fs";
import { Failure } from "./errors.ts";
import type { Site, Source } from "./model.ts";
import { log } from "./site.ts";

export type Sums = Record<string, string>;

const SHOWN = "sha256";
const CHUNK_BYTES = 1 << 20;

export function expectedKinds(site: Site, source: Source): string[] {
  return site.dialect.checksumKinds.filter((kind) => source[`${kind}_expected`]);
}

export function isChecked(site: Site, source: Source): boolean {
  return !source.ignore_checksums && site.schemeOf(source).supportsChecksum(source);
}

/** Adds to `known` the sums of these kinds that it lacks, in one pass over the file. */
export function digest(site: Site, path: string, kinds: readonly string[], known: Sums = {}): Sums {
  const sums = { ...known };
  if (kinds.includes("goh1")) sums.goh1 ??= site.caller.goModuleHash(path);
  const hashers = [...new Set(kinds)].filter((kind) => !sums[kind]).map((kind) => new Bun.CryptoHasher(kind as "md5"));
  if (hashers.length === 0) return sums;
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  const file = openSync(path, "r");
  try {
    for (let length = readSync(file, chunk); length > 0; length = readSync(file, chunk)) {
      for (const hasher of hashers) hasher.update(chunk.subarray(0, length));
    }
  } finally {
    closeSync(file);
  }
  for (const hasher of hashers) sums[hasher.algorithm] = hasher.digest("hex");
  return sums;
}

/** Returns the sums of the file at `path`, or fails if one differs from the recipe's. */
export function compareSums(site: Site, source: Source, path: string, known?: Sums): Sums {
  if (!isChecked(site, source)) return {};
  const kinds = expectedKinds(site, source);
  const sums = digest(site, path, [...kinds, SHOWN], known);
  const wrong = kinds.filter((kind) => sums[kind] !== source[`${kind}_expected`]);
  if (wrong.length === 0) return sums;
  const text = [
    "Checksum mismatch!",
    ...wrong.map(
      (kind) =>
        `File: '${path}' has ${kind} checksum '${sums[kind]}' when '${source[`${kind}_expected`]}' was expected`,
    ),
    "If the file was meant to change, put this in the recipe:",
    recipeLine(source, sums),
    "If not, the download is damaged or the file was replaced upstream.",
  ].join("\n");
  throw new Failure("ChecksumError", text, [text, source.url, sums[wrong.at(-1) ?? SHOWN] ?? ""]);
}

/** Applies `BB_STRICT_CHECKSUM` to a source that should have a checksum and has none. */
export function requireSums(site: Site, source: Source, path: string, sums: Sums): void {
  if (!isChecked(site, source) || expectedKinds(site, source).length > 0) return;
  if (!site.schemeOf(source).recommendsChecksum(source)) return;
  const strictness = site.d.getVar("BB_STRICT_CHECKSUM");
  const line = recipeLine(source, sums);
  if (strictness === "1") throw new Failure("NoChecksumError", line, [line]);
  site.caller.missingChecksums(source.url, digest(site, path, site.dialect.checksumKinds, sums));
  if (strictness !== "ignore") log(site, "warning", `Missing checksum for '${path}'. Add this to the recipe:\n${line}`);
}

/** Keeps a file that failed its check, under a name that no build takes for the download. */
export function setAside(site: Site, path: string, mismatch: Error, name = path): void {
  if (!existsSync(path)) return;
  const sum = mismatch instanceof Failure ? mismatch.args[2] : digest(site, path, [SHOWN])[SHOWN];
  log(site, "warning", `Renaming ${path} to ${name}_bad-checksum_${sum}`);
  renameSync(path, `${name}_bad-checksum_${sum}`);
}

function recipeLine(source: Source, sums: Sums): string {
  return `SRC_URI[${source[`${SHOWN}_name`]}] = "${sums[SHOWN]}"`;
}
