import { existsSync, renameSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { compareSums, isChecked, setAside } from "../checksums.ts";
import { fetchError, isFailure, parameterError } from "../errors.ts";
import type { Site, Source } from "../model.ts";
import { locate } from "../open.ts";
import { dotted, lastPart, remove } from "../paths.ts";
import { requireNetwork } from "../policy.ts";
import { makeFolder } from "../site.ts";
import { writeStamp } from "../stamps.ts";
import { unquote } from "../url.ts";
import { Plain } from "./plain.ts";

/** A scheme that copies one file from a server. The file gets its name only when it is whole and checked. */
export abstract class SingleFile<S extends Source = Source> extends Plain<S> {
  /** Writes the file to `draft`. */
  protected abstract transfer(source: S, site: Site, draft: string): void;

  /** Whether `transfer` should go on from what an earlier one left. */
  protected resumes(_source: S, _site: Site): boolean {
    return false;
  }

  override init(source: S, _site: Site): void {
    rejectGitProtocol(source);
  }

  override place(source: S, site: Site): void {
    source.basename = source.parm.downloadfilename ?? lastPart(source.path);
    const name = source.basename || dotted(source.host + source.path);
    source.localfile = site.dialect.decodedFileNames ? site.d.expand(unquote(name)) : name;
  }

  override recommendsChecksum(): boolean {
    return true;
  }

  override download(source: S, site: Site): void {
    requireNetwork(site, source);
    const path = locate(site, source);
    const draft = `${path}.tmp`;
    makeFolder(site, dirname(path));
    if (!this.resumes(source, site)) remove(draft);
    const resumed = existsSync(draft);
    try {
      this.transfer(source, site, draft);
      if (sizeOf(draft) === 0) throw fetchError("The download is empty", source.url);
      const sums = compareSums(site, source, draft);
      remove(source.donestamp);
      renameSync(draft, path);
      if (source.donestamp && isChecked(site, source)) writeStamp(site, source.donestamp, sums);
    } catch (error) {
      const mismatch = isFailure(error, "ChecksumError");
      if (mismatch && !resumed) setAside(site, draft, error, path);
      else if (mismatch || sizeOf(draft) === 0 || !this.resumes(source, site)) remove(draft);
      if (!(mismatch && resumed)) throw error;
      // The part that was there may have come from another file.
      this.download(source, site);
    }
  }
}

export function rejectGitProtocol({ parm, type, url }: Source): void {
  if (parm.protocol === "git") throw parameterError(`For a git repository, write git://...;protocol=${type}`, url);
}

function sizeOf(path: string): number {
  return statSync(path, { throwIfNoEntry: false })?.size ?? 0;
}
