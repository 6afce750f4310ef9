/** Small things that every scheme does at its site: settings, messages, and files with the caller's umask. */
import { chmodSync, existsSync, renameSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { Level } from "../base/report.ts";
import { toBoolean } from "../base/text.ts";
import { fetchError, redact } from "./errors.ts";
import type { Site } from "./model.ts";
import { draftOf, remove } from "./paths.ts";

export function log(site: Site, level: keyof typeof Level, text: string): void {
  site.report({ level: Level[level], text: redact(text), domain: "BitBake.Fetcher" });
}

export function isOn(site: Site, name: string): boolean {
  const value = site.d.getVar(name);
  const on = toBoolean(value);
  if (on === undefined) throw fetchError(`${name} is "${value}", which is neither "1" nor "0"`);
  return on;
}

export function downloadFolder(site: Site): string {
  const folder = site.d.getVar("DL_DIR");
  if (!folder) throw fetchError("DL_DIR is not set, so there is no folder to download into");
  return folder;
}

/** The folder that a variable such as `GITDIR` names, or else one in `DL_DIR`. */
export function schemeFolder(site: Site, variable: string, name: string): string {
  return site.d.getVar(variable) || `${downloadFolder(site)}/${name}`;
}

export function makeFolder(site: Site, path: string): void {
  if (!existsSync(path)) site.caller.makeFolder(path);
}

/** Has `fill` make a file or a folder under another name, so that `path` never holds a part of it. */
export function createAtomically(site: Site, path: string, fill: (draft: string) => void): void {
  makeFolder(site, dirname(path));
  const draft = draftOf(path);
  try {
    fill(draft);
    renameSync(draft, path);
  } finally {
    remove(draft);
  }
}

export function writeFile(site: Site, path: string, content: string | Uint8Array): void {
  createAtomically(site, path, (draft) => {
    writeFileSync(draft, content);
    chmodSync(draft, 0o666 & ~site.caller.umask());
  });
}

/** Makes `path` a link to `target`, unless something that can be read is there. */
export function ensureLink(site: Site, target: string, path: string): void {
  if (!existsSync(path)) createAtomically(site, path, (draft) => symlinkSync(target, draft));
}

/** Lends `work` an empty folder in `DL_DIR`. */
export function withScratch<Result>(site: Site, work: (folder: string) => Result): Result {
  const folder = draftOf(`${downloadFolder(site)}/scratch`);
  makeFolder(site, folder);
  try {
    return work(folder);
  } finally {
    remove(folder);
  }
}
