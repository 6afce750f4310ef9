/** `file://`: a path that is absolute, or relative to a folder of `FILESPATH`. */
import { existsSync } from "node:fs";
import { words } from "../../base/text.ts";
import { fetchError, parameterError } from "../errors.ts";
import type { Site, Source } from "../model.ts";
import { identify, locate, settle } from "../open.ts";
import { joinPath, lastPart } from "../paths.ts";
import { addressOf, unquote } from "../url.ts";
import { Plain } from "./plain.ts";

interface FileSource extends Source {
  decodedurl: string;
}

export class LocalFile extends Plain<FileSource> {
  override init(source: FileSource, site: Site): void {
    const path = site.dialect.standardUrls ? source.path : unquote(addressOf(source.url.split("://")[1] ?? ""));
    if (path.includes("*"))
      throw parameterError("A file:// URL cannot be a glob. Name the folder instead.", source.url);
    Object.assign(source, { decodedurl: path, basepath: path, basename: lastPart(path), needdonestamp: false });
  }

  override localPath(source: FileSource, site: Site): string {
    const path = searchedPaths(source, site).at(-1);
    if (path === undefined) throw fetchError("The path is relative, and FILESPATH is empty", source.url);
    return path;
  }

  override download(source: FileSource, site: Site): void {
    if (this.isPresent(source, site)) return;
    throw fetchError(`Unable to find file ${source.url}. Searched:\n    ${searchedPaths(source, site).join("\n    ")}`);
  }

  override checkStatus(source: FileSource, site: Site): boolean {
    return existsSync(locate(site, source));
  }

  override clean(): void {}
}

/** The places where the file was looked for, up to the first that has it. */
export function searchedPaths(source: Source, site: Site): string[] {
  return search((source as FileSource).decodedurl, filesPath(site), existsSync)[0];
}

/** The value of `do_fetch[file-checksums]`: each place that was searched, with whether the file is there. */
export function checksumFileList(site: Site): string {
  const sources = words(site.d.getVar("SRC_URI")).map((url) => identify(site, url));
  const files = sources.filter((source) => source.type === "file").map((source) => settle(site, source) as FileSource);
  if (files.length === 0) return "";
  const folders = filesPath(site);
  // Most of FILESPATH's many folders do not exist, and one look at each spares one for each file.
  const present = new Map<string, boolean>();
  const exists = (path: string, folder: string) => {
    if (files.length > 1 && folder && !present.has(folder)) present.set(folder, existsSync(folder));
    return present.get(folder) !== false && existsSync(path);
  };
  return files
    .map(({ decodedurl }) => {
      const [paths, found] = search(decodedurl, folders, exists);
      if (found) return `${paths.join(":False ")}:True`;
      const what = `Unable to get checksum for ${site.d.getVar("PN")} SRC_URI entry ${lastPart(decodedurl)}`;
      return site.caller.fatal(`${what}: file could not be found\nSearched:\n${paths.join("\n")}`);
    })
    .join(" ");
}

function filesPath(site: Site): string[] {
  const text = site.d.getVar("FILESPATH");
  return text ? text.split(":") : [];
}

function search(
  name: string,
  folders: string[],
  exists: (path: string, folder: string) => boolean,
): [string[], boolean] {
  const paths: string[] = [];
  for (const folder of name.startsWith("/") ? [""] : folders) {
    const path = joinPath(folder, name);
    paths.push(path);
    if (exists(path, folder)) return [paths, true];
  }
  return [paths, false];
}
