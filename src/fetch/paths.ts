/** Paths, spelled as Python's `os.path` spells them, because they end up in hashes and in the names of downloads. */
import { existsSync, lstatSync, realpathSync, rmSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";

/** Nothing is normalised, and an absolute part starts afresh. */
export function joinPath(folder: string, ...parts: string[]): string {
  return parts.reduce((path, part) => {
    if (part.startsWith("/")) return part;
    return path === "" || path.endsWith("/") ? path + part : `${path}/${part}`;
  }, folder);
}

/** What follows the last slash, which may be nothing. */
export function lastPart(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

export function dotted(path: string): string {
  return path.replaceAll("/", ".");
}

export function isFolder(path: string): boolean {
  return existsSync(path) && statSync(path).isDirectory();
}

export function isLink(path: string): boolean {
  return existsSync(dirname(path)) && (lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink() ?? false);
}

export function remove(...paths: (string | null | undefined)[]): void {
  for (const path of paths) if (path) rmSync(path.replace(/(?<=.)\/+$/, ""), { recursive: true, force: true });
}

/** The path with the links in its existing part resolved. */
export function realPath(path: string): string {
  const absolute = resolve(path);
  return existsSync(absolute) ? realpathSync(absolute) : joinPath(realPath(dirname(absolute)), lastPart(absolute));
}

export function isWithin(path: string, folder: string): boolean {
  return `${realPath(path)}/`.startsWith(joinPath(realPath(folder), ""));
}

/** A name beside `path` under which to prepare it. */
export function draftOf(path: string): string {
  return joinPath(dirname(path), `.bunbake-${crypto.randomUUID()}`);
}
