/**
 * Finds out whether a recipe can be fetched with no network, by fetching it. So that nothing changes, the downloads go
 * into a scratch folder, which borrows through links what `DL_DIR` has.
 */
import { existsSync, realpathSync } from "node:fs";
import { words } from "../base/text.ts";
import { run } from "./commands.ts";
import { download } from "./download.ts";
import { failureOf, redact } from "./errors.ts";
import type { GitSource } from "./git/repository.ts";
import { UNRESOLVED } from "./heads.ts";
import type { Site, Source } from "./model.ts";
import { locate, openLocated } from "./open.ts";
import { isFolder, isLink, joinPath, lastPart, remove } from "./paths.ts";
import { isIncomplete } from "./schemes/git.ts";
import { downloadFolder, ensureLink, writeFile } from "./site.ts";

export interface Rehearsal {
  /** `files` are the names under which a mirror could supply it. */
  missing: { url: string; files: string[]; reason: string }[];
  found: { url: string; files: string[] }[];
}

/** With `packs`, each repository is packed as for a mirror, and the `files` of what is found serve as one. */
export function rehearse(real: Site, scratch: string, packs: boolean): Rehearsal {
  const d = real.d.createCopy();
  const generates = packs ? "1" : "0";
  const settings = {
    PREMIRRORS: d.getVar("PREMIRRORS"),
    DL_DIR: scratch,
    GITDIR: `${scratch}/git2`,
    HGDIR: `${scratch}/hg`,
    BB_GENERATE_MIRROR_TARBALLS: generates,
    BB_GENERATE_SHALLOW_TARBALLS: generates,
  };
  for (const [name, value] of Object.entries(settings)) d.setVar(name, value ?? "");

  const result: Rehearsal = { missing: [], found: [] };
  const note = (url: string, files: string[], work: () => void) => {
    const failure = failureOf(work);
    if (failure) result.missing.push({ url: redact(url), files, reason: failure.message });
    return !failure;
  };
  const site: Site = {
    ...real,
    d,
    report() {},
    around(source, fetch) {
      if (Object.values(source.revisions ?? {}).includes(UNRESOLVED)) return;
      const names = source.mirrortarballs.length > 0 ? source.mirrortarballs : [lastPart(locate(site, source))];
      const isFound = note(source.written, names, () => {
        borrow(site, source, real);
        fetch();
      });
      if (isFound) result.found.push({ url: redact(source.written), files: mirrorFiles(site, source) });
    },
  };
  for (const url of new Set(words(real.d.getVar("SRC_URI"))))
    note(url, [], () => download(site, openLocated(site, url)));
  return result;
}

function borrow(site: Site, source: Source, real: Site): void {
  if (source.type === "file" || source.type === "npmsw" || source.foreign) return;
  const original = openLocated(real, source.written, { pinned: source.pinned, listed: source.listed });
  const [from, to] = [locate(real, original), locate(site, source)];
  const link = (target: string, path: string) => existsSync(target) && ensureLink(site, target, path);
  const serves = (at: Site, each: Source) => {
    if ("clonedir" in each) return !isIncomplete(at, each as GitSource);
    return each.mirrortarballs.length === 0 || !at.schemeOf(each).needsUpdate(each, at);
  };

  // A repository that lacks something will be written to, so it is copied.
  if (isLink(to) && isFolder(to) && !serves(site, source)) {
    const target = realpathSync(to);
    remove(to);
    run(site, ["cp", "-a", "--reflink=auto", "--", target, to]);
  } else if (!existsSync(to) && existsSync(from) && serves(real, original)) {
    ensureLink(site, from, to);
    if (source.donestamp && original.donestamp && existsSync(original.donestamp)) writeFile(site, source.donestamp, "");
  }
  link(`${from}.resolved`, `${to}.resolved`);
  if (existsSync(to) && serves(site, source)) return;
  for (const name of source.mirrortarballs)
    link(joinPath(downloadFolder(real), name), joinPath(downloadFolder(site), name));
}

function mirrorFiles(site: Site, source: Source): string[] {
  if (source.type === "file" || source.type === "npmsw") return [];
  if (source.type === "npm") return [`${source.localpath}.resolved`];
  const archives = source.mirrortarballs.map((name) => joinPath(downloadFolder(site), name));
  return archives.length > 0 ? archives.filter(existsSync).slice(0, 1) : [locate(site, source)];
}
