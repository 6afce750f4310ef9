/** Python's `glob.glob`, `fnmatch` and `os.walk`. Paths keep their spelling, because task ids and hashes hold them. */
import { lstatSync, readdirSync, statSync } from "node:fs";
import { literal } from "./python-regex.ts";

const WILDCARD = /[*?[]/;
/** A set, whose first member may be a closing bracket, or else one character. */
const PATTERN_PIECE = /\[(?:!.|[^!])[^\]]*\]|./gsu;

function characterSet(inside: string): string {
  const negated = inside.startsWith("!");
  const members = [...inside.slice(negated ? 1 : 0).matchAll(/(.)(?:-(.))?/gsu)].map(([, from = "", to = from]) =>
    from <= to ? `${literal(from)}-${literal(to)}` : "",
  );
  return `[${negated ? "^" : ""}${members.join("")}]`;
}

/** A regular expression for the whole of a name, as `fnmatch.fnmatchcase` reads `pattern`. */
export function wildcardRegex(pattern: string): RegExp {
  const source = pattern.replace(PATTERN_PIECE, (piece) => {
    if (piece === "*") return ".*";
    if (piece === "?") return ".";
    return piece.length > 2 ? characterSet(piece.slice(1, -1)) : literal(piece);
  });
  return new RegExp(`^${source}$`, "su");
}

/** `os.path.join` for a relative name. */
export function joinName(folder: string, name: string): string {
  return folder === "" || folder.endsWith("/") ? folder + name : `${folder}/${name}`;
}

function probe(path: string, stat: typeof statSync): ReturnType<typeof statSync> {
  try {
    return stat(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export function isFolder(path: string): boolean {
  return probe(path, statSync)?.isDirectory() ?? false;
}

export function isLink(path: string): boolean {
  return probe(path, lstatSync)?.isSymbolicLink() ?? false;
}

export interface FolderEntry {
  name: string;
  /** A folder, a link or a file. */
  kind: "d" | "l" | "f";
}

/** Empty for what cannot be listed. */
export function listFolder(folder: string): FolderEntry[] {
  try {
    const entries = readdirSync(folder || ".", { withFileTypes: true });
    return entries.map((entry) => ({
      name: entry.name,
      kind: entry.isDirectory() ? "d" : entry.isSymbolicLink() ? "l" : "f",
    }));
  } catch {
    return [];
  }
}

function leadsToFolder(folder: string, entry: FolderEntry): boolean {
  return entry.kind === "d" || (entry.kind === "l" && isFolder(joinName(folder, entry.name)));
}

/** A view of the disk in which each folder is listed once, however many patterns pass through it. */
export class Folders {
  readonly #listings = new Map<string, FolderEntry[]>();

  constructor(private readonly list = listFolder) {}

  #list(folder: string): FolderEntry[] {
    let entries = this.#listings.get(folder);
    if (!entries) {
      entries = this.list(folder);
      this.#listings.set(folder, entries);
    }
    return entries;
  }

  /** The paths that match, in no particular order. A wildcard matches neither a slash nor a leading dot. */
  glob(pattern: string, onlyFolders = false): string[] {
    if (!WILDCARD.test(pattern)) return probe(pattern, lstatSync) ? [pattern] : [];
    const cut = pattern.lastIndexOf("/") + 1;
    const name = pattern.slice(cut);
    const parent = pattern.slice(0, cut).replace(/(?<=[^/])\/+$/, "");
    const folders = WILDCARD.test(parent) ? this.glob(parent, true) : [parent];
    if (!WILDCARD.test(name)) {
      return folders.map((folder) => joinName(folder, name)).filter((path) => probe(path, lstatSync));
    }
    const regex = wildcardRegex(name);
    const found: string[] = [];
    for (const folder of folders) {
      for (const entry of this.#list(folder)) {
        if (!regex.test(entry.name) || (entry.name[0] === "." && name[0] !== ".")) continue;
        if (!onlyFolders || leadsToFolder(folder, entry)) found.push(joinName(folder, entry.name));
      }
    }
    return found;
  }

  /** The files below a folder, its own first. Links to folders are not followed. */
  *walk(folder: string, ignoredFolders: readonly string[] = []): Generator<string> {
    const entries = this.#list(folder);
    for (const entry of entries) {
      if (!leadsToFolder(folder, entry)) yield joinName(folder, entry.name);
    }
    for (const entry of entries) {
      if (entry.kind === "d" && !ignoredFolders.includes(entry.name)) {
        yield* this.walk(joinName(folder, entry.name), ignoredFolders);
      }
    }
  }
}

export function glob(pattern: string): string[] {
  return new Folders().glob(pattern);
}
