import { existsSync } from "node:fs";
import { Failure, unpackError } from "../errors.ts";
import type { Revisions, Scheme, Site, Source, Steps } from "../model.ts";
import { locate } from "../open.ts";
import { isFolder, joinPath, remove } from "../paths.ts";
import { downloadFolder, ensureLink, log } from "../site.ts";
import { isStamped, stamp } from "../stamps.ts";
import { unpackFile } from "../unpack/file.ts";

/** A scheme whose download is one file in `DL_DIR`. The others start from this, and so does Python's `FetchMethod`. */
export class Plain<S extends Source = Source> implements Scheme<S> {
  declare readonly revisions?: Revisions<S>;

  init(_source: S, _site: Site): void {}

  place(_source: S, _site: Site): void {}

  localPath(source: S, site: Site): string {
    return joinPath(downloadFolder(site), source.localfile);
  }

  supportsChecksum({ localpath }: S): boolean {
    return localpath !== null && !isFolder(localpath);
  }

  recommendsChecksum(_source: S): boolean {
    return false;
  }

  supportsSrcrev(_source: S): boolean {
    return this.revisions !== undefined;
  }

  sortableRevision(source: S, _site: Site, _name: string): [boolean, string] {
    return [false, source.revision ?? ""];
  }

  isStamped(source: S, site: Site): boolean {
    return isStamped(source, site);
  }

  stamp(source: S, site: Site): void {
    stamp(source, site);
  }

  needsUpdate(source: S, site: Site): boolean {
    return !existsSync(locate(site, source));
  }

  triesPremirrors(_source: S, _site: Site): boolean {
    return true;
  }

  download(source: S, _site: Site, _seed?: string): void {
    throw new Failure("NoMethodError", `Nothing can download ${source.url}`, [source.url]);
  }

  writeMirrorArchives(_source: S, _site: Site): void {}

  adopt(source: S, site: Site, mirror: Source): void {
    ensureLink(site, locate(site, mirror), locate(site, source));
  }

  isPresent(source: S, site: Site): boolean {
    return existsSync(locate(site, source));
  }

  cleansAfterFailure(_source: S): boolean {
    return true;
  }

  clean({ localpath }: S, _site: Site): void {
    if (localpath && !isFolder(localpath)) remove(localpath);
  }

  unpack(source: S, site: Site, root: string): void {
    unpackFile(site, source, locate(site, source), root);
  }

  unpackUpdate(source: S, _site: Site, _root: string): void {
    throw unpackError(`A ${source.type} URL cannot update what it unpacked`, source.url);
  }

  checkStatus(source: S, site: Site): boolean | Steps<boolean> {
    log(site, "note", `URL ${source.url} counts as available, because its scheme has no way to check`);
    return true;
  }

  latestVersion(_source: S, _site: Site): [string, string] {
    return ["", ""];
  }

  implied(_source: S, _site: Site): Source[] {
    return [];
  }
}
