/**
 * What floating revisions resolved to. Every parse process and every task of a build must see the same answer, so each
 * is a file, and the first one written stays. `BB_SRCREV_POLICY` says whether they outlast a command.
 */
import { existsSync, linkSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { writeAtomically } from "../base/files.ts";
import type { Variables } from "../core/variables.ts";
import { fetchError } from "./errors.ts";
import { draftOf } from "./paths.ts";

/** While this variable is set, a revision that needs the network is reported in `FLOATING_DOMAIN` and is `UNRESOLVED`. */
export const TOLERATES_FLOATING = "__BUNBAKE_TOLERATES_FLOATING";
export const FLOATING_DOMAIN = "BitBake.Fetcher.Floating";
export const UNRESOLVED = "0".repeat(40);

export function headsFolder(d: Variables): string | undefined {
  const parent = d.getVar("PERSISTENT_DIR") || d.getVar("CACHE");
  return parent ? `${parent}/bunbake-revisions` : undefined;
}

export function rememberHead(folder: string, key: string, resolve: () => string): string {
  const path = `${folder}/${Bun.SHA256.hash(key, "hex")}`;
  const known = existsSync(path) && readFileSync(path, "utf8");
  if (known) return known;
  const [revision, draft] = [resolve(), draftOf(path)];
  writeAtomically(draft, revision);
  try {
    linkSync(draft, path);
  } catch {
    // Another process was first, or the file is damaged, or this file system has no hard links.
    if (!existsSync(path) || !readFileSync(path, "utf8")) writeAtomically(path, revision);
  } finally {
    rmSync(draft);
  }
  return readFileSync(path, "utf8");
}

/** All the answers as one text, for telling whether any changed. */
export function describeHeads(d: Variables): string {
  const folder = headsFolder(d);
  const names = folder && existsSync(folder) ? readdirSync(folder).filter((name) => !name.startsWith(".")) : [];
  return names
    .sort()
    .map((name) => `${name} ${readFileSync(`${folder}/${name}`, "utf8")}`)
    .join("\n");
}

export function applyRevisionPolicy(d: Variables): void {
  const policy = d.getVar("BB_SRCREV_POLICY") || "clear";
  if (policy === "cache") return;
  if (policy !== "clear") throw fetchError(`Invalid SRCREV cache policy of: ${policy}. Use "clear" or "cache".`);
  const folder = headsFolder(d);
  if (folder) rmSync(folder, { recursive: true, force: true });
}
