/** The listings of the folders that `BBFILES` passes through. One `stat` is much cheaper than listing a folder again. */
import { type FolderEntry, listFolder } from "../base/glob.ts";
import { stampOf } from "../metadata/disk.ts";

/** By folder: its stamp, and its entries with slashes between, each after a letter for its kind. */
export type StoredListings = Record<string, [stamp: string, entries: string]>;

const pathOf = (folder: string) => `${folder || "."}/`;

/** Looks at each path once in a command. */
export class Stamps {
  readonly #known = new Map<string, string | undefined>();

  of(path: string): string | undefined {
    if (!this.#known.has(path)) this.#known.set(path, stampOf(path));
    return this.#known.get(path);
  }

  /** Has the paths with these inodes looked at again, or with null all. */
  forget(inodes: readonly number[] | null): void {
    const endings = inodes?.map((inode) => ` ${inode}`) ?? [""];
    this.#known.forEach((stamp, path) => {
      if (!stamp || endings.some((ending) => stamp.endsWith(ending))) this.#known.delete(path);
    });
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

  /** The paths whose stamps vouch for the stored listings. */
  get paths(): string[] {
    return Object.keys(this.stored).map(pathOf);
  }

  readonly list = (folder: string): FolderEntry[] => {
    const stamp = this.stamps.of(pathOf(folder));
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
