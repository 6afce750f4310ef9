/** The listings of the folders that `BBFILES` passes through. One `stat` is much cheaper than listing a folder again. */
import { type FolderEntry, listFolder } from "../base/glob.ts";
import { stampOf } from "../metadata/disk.ts";

/** By folder: its stamp, and its entries with slashes between, each after a letter for its kind. */
export type StoredListings = Record<string, [stamp: string, entries: string]>;

/** Looks at each path once in a command. */
export class Stamps {
  readonly #known = new Map<string, string | undefined>();

  of(path: string): string | undefined {
    if (!this.#known.has(path)) this.#known.set(path, stampOf(path));
    return this.#known.get(path);
  }
}

export class Listings {
  /** Those that this command has used. */
  readonly used: StoredListings = {};
  isChanged = false;

  constructor(
    private readonly stored: StoredListings,
    private readonly stamps: Stamps,
  ) {}

  readonly list = (folder: string): FolderEntry[] => {
    const stamp = this.stamps.of(`${folder || "."}/`);
    if (stamp === undefined) return [];
    let listing = this.stored[folder];
    if (!stamp || listing?.[0] !== stamp) {
      const entries = listFolder(folder)
        .map(({ kind, name }) => kind + name)
        .join("/");
      this.isChanged ||= listing?.[1] !== entries;
      listing = [stamp, entries];
    }
    this.used[folder] = listing;
    const entries = listing[1] ? listing[1].split("/") : [];
    return entries.map((entry) => ({ kind: entry[0] as FolderEntry["kind"], name: entry.slice(1) }));
  };
}
