/**
 * The parser's view of the disk. It looks at each path once, and notes what it saw, so that the parse cache can tell later
 * whether that still holds. Whether a name exists is a fact about its folder: one `stat` then vouches for all of them.
 */
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";

/**
 * A file has the hash of its content. A folder, whose path ends in a slash, has `/+NAME` for each name that was found in
 * it and `/-NAME` for each that was not.
 */
export type Sighting = [path: string, stamp: string, evidence: string];

interface Folder {
  /** For a folder that does not exist, this is the id of the nearest that does. */
  id: number;
  stamp: string;
  /** Absent if the folder is. */
  names?: Map<string, boolean>;
}

/** Time stamps are coarser than edits can be, so one that is this fresh proves nothing. */
const SETTLING_MS = 50;

export function pathId(path: string): number {
  return Bun.hash.xxHash32(path);
}

/** Undefined for a missing path. It ends in the inode. The change time gives away an edit that keeps size and mtime. */
export function stampOf(path: string): string | undefined {
  try {
    const status = statSync(path, { throwIfNoEntry: false });
    if (!status) return undefined;
    const { ctimeMs, mtimeMs, size, ino } = status;
    return Math.abs(Date.now() - ctimeMs) < SETTLING_MS
      ? ""
      : `${ctimeMs} ${mtimeMs === ctimeMs ? "" : mtimeMs} ${size} ${ino}`;
  } catch {
    return undefined;
  }
}

function digest(content: Uint8Array | string): string {
  return Bun.hash.xxHash3(content).toString(36);
}

/** Of a file, or of the names in a folder. */
export function contentDigest(path: string): string {
  try {
    return digest(statSync(path).isDirectory() ? readdirSync(path).sort().join("/") : readFileSync(path));
  } catch {
    return "unreadable";
  }
}

export class Disk {
  /** The ids of the paths that the present parse depends on. */
  watched = new Set<number>();
  readonly #folders = new Map<string, Folder>();
  readonly #files = new Set<string>();
  readonly #news = new Map<string, Sighting>();

  /** `path` ends in a slash. Most folders that are asked for lie below one that is missing, and are not remembered. */
  #folder(path: string): Folder {
    let folder = this.#folders.get(path);
    if (!folder) {
      const own = path.slice(0, -1);
      const parent = path === "/" ? undefined : this.#parentOf(own);
      if (parent && !parent.names) return parent;
      const stamp = stampOf(path);
      if (parent && stamp === undefined) this.#learn(parent, own, false);
      folder =
        parent && stamp === undefined
          ? { id: parent.id, stamp: "" }
          : { id: pathId(path), stamp: stamp ?? "", names: new Map() };
      this.#folders.set(path, folder);
    }
    return folder;
  }

  #parentOf(path: string): Folder {
    return this.#folder(path.slice(0, path.lastIndexOf("/") + 1));
  }

  #learn(folder: Folder, path: string, known?: boolean): boolean {
    if (!folder.names) return false;
    const cut = path.lastIndexOf("/") + 1;
    const name = path.slice(cut);
    let exists = folder.names.get(name);
    if (exists === undefined) {
      exists = known ?? existsSync(path);
      folder.names.set(name, exists);
      const key = path.slice(0, cut);
      const sighting = this.#news.get(key) ?? [key, folder.stamp, ""];
      sighting[2] += `/${exists ? "+" : "-"}${name}`;
      this.#news.set(key, sighting);
    }
    return exists;
  }

  /** Paths are absolute. `known` is the answer, where someone else has looked already. */
  exists(path: string, known?: boolean): boolean {
    const folder = this.#parentOf(path);
    this.watched.add(folder.id);
    return this.#learn(folder, path, known);
  }

  read(path: string): Buffer {
    const stamp = stampOf(path) ?? "";
    const content = readFileSync(path);
    this.watched.add(pathId(path));
    this.#news.set(path, [path, stamp, digest(content)]);
    return content;
  }

  /** For a file that Python reads. */
  dependOn(path: string): void {
    if (!this.exists(path)) return;
    this.watched.add(pathId(path));
    if (!this.#files.has(path)) this.#news.set(path, [path, stampOf(path) ?? "", contentDigest(path)]);
    this.#files.add(path);
  }

  /** Runs `look`, and tells which ids it depends on, so that a remembered result can `watch` them again. */
  noting<Result>(look: () => Result): [Result, number[]] {
    const outer = this.watched;
    this.watched = new Set();
    try {
      return [look(), [...this.watched]];
    } finally {
      for (const id of this.watched) outer.add(id);
      this.watched = outer;
    }
  }

  watch(ids: readonly number[]): void {
    for (const id of ids) this.watched.add(id);
  }

  /** What has been seen since the last call. */
  takeSightings(): Sighting[] {
    const sightings = [...this.#news.values()];
    this.#news.clear();
    return sightings;
  }
}
