/**
 * The parse cache. A recipe's entry is valid while all that its parse saw is unchanged: its bbappends and its layer, the
 * content of the files that it read, the absence of those that it looked for, and the facets of the configuration that it
 * read. Every command checks every entry, so one description of the configuration serves for all of them.
 *
 * The index holds what each command needs, and is replaced as a whole. The rest lies in packs and is read on demand.
 */
import { rmSync } from "node:fs";
import { join } from "node:path";
import type { Message } from "../base/report.ts";
import type { Facets } from "../core/facets.ts";
import type { Sighting } from "../metadata/disk.ts";
import type { RecipeFile, VariantBody, VariantHead } from "../metadata/summary.ts";
import { ConfigurationChanges } from "./changes.ts";
import { Listings, Stamps, type StoredListings } from "./listings.ts";
import { type Blob, Packs, PackWriter } from "./packs.ts";
import { Paths } from "./paths.ts";
import { readSealed, writeSealed } from "./sealed.ts";

const PACK_LIMIT = 12;
const PATHS_IN_A_STEP = 32;
const BLOBS = ["watched", "reads", "bodies"] as const;

export interface Entry {
  /** See `originOf`. */
  origin: string;
  heads: VariantHead[];
  /** Warnings and errors, which are shown again whenever the entry is used. */
  messages?: Message[];
  /** `BB_DONT_CACHE`. */
  isVolatile?: true;
  /** 32-bit numbers: the ids of paths, and the hashes of names. */
  watched: Blob;
  reads: Blob;
  /** JSON in zstd: a body for each head, or null for a skipped variant. */
  bodies: Blob;
}

/** A multiconfig as it is now. `basis` covers what shapes every parse without being read by it. */
export interface ConfigurationState {
  basis: string;
  facets: Facets;
}

interface Index {
  configurations: Record<string, { basis: string; digest: string; facets: Blob }>;
  paths: Sighting[];
  listings: StoredListings;
  /** The size of each. */
  packs: Record<string, number>;
  entries: Record<string, Entry>;
}

const keyOf = ({ mc, path }: RecipeFile) => (mc ? `${mc}:${path}` : path);

export function originOf({ layer, appends }: RecipeFile): string {
  return appends.length > 0 ? `${layer} ${appends.join(" ")}` : `${layer}`;
}

export class RecipeCache implements Disposable {
  readonly writer: PackWriter;
  readonly listings: Listings;
  readonly stamps = new Stamps();
  readonly #packs: Packs;
  readonly #index: Index;
  readonly #paths: Paths;
  #entries: Index["entries"] = {};
  #isChanged = false;
  /** The paths that the entries depend on, if all of them have been looked at. */
  #watchedIds?: Set<number>;

  constructor(readonly folder: string) {
    this.writer = new PackWriter(folder);
    this.#packs = new Packs(folder);
    const stored = readSealed<Index>(join(folder, "index"));
    const isWhole =
      stored && Object.entries(stored.packs).filter(([name, size]) => this.#packs.open(name) !== size).length === 0;
    this.#index = isWhole ? stored : { configurations: {}, paths: [], listings: {}, packs: {}, entries: {} };
    this.#paths = new Paths(this.#index.paths);
    this.listings = new Listings(this.#index.listings, this.stamps);
  }

  /** Looks at the paths that `review` is going to check, a few in each step. */
  *lookAhead(): Generator<void> {
    const paths = [...this.listings.paths, ...this.#index.paths.map(([path]) => path)];
    for (let index = 0; index < paths.length; index++) {
      this.stamps.of(paths[index] as string);
      if (index % PATHS_IN_A_STEP === 0) yield;
    }
  }

  #numbers(blob: Blob): Uint32Array | undefined {
    const bytes = this.#packs.read(blob);
    return bytes && new Uint32Array(bytes.buffer);
  }

  #json<Content>(blob: Blob): Content | undefined {
    const bytes = this.#packs.read(blob);
    return bytes && JSON.parse(Bun.zstdDecompressSync(bytes).toString());
  }

  /** Takes on a multiconfig's present state, and tells what has changed: nothing, something, or a reason to reparse all. */
  #compare(mc: string, { basis, facets }: ConfigurationState, hash: (name: string) => number) {
    const known = this.#index.configurations[mc];
    if (known?.basis === basis && known.digest === facets.digest) return undefined;
    const now = facets.list();
    const blob = this.writer.add(Bun.zstdCompressSync(JSON.stringify(now), { level: 1 }));
    this.#index.configurations[mc] = { basis, digest: facets.digest, facets: blob };
    this.#isChanged = true;
    if (known?.basis !== basis) return "a change to a layer's Python library or to the signature handler";
    const before = this.#json<Record<string, string>>(known.facets);
    const changes = before && new ConfigurationChanges(before, now, hash);
    return changes ? (changes.general ?? changes) : "a damaged cache";
  }

  #pathCulprit(entry: Entry, changed: ReadonlyMap<number, string>): string | undefined {
    const ids = this.#numbers(entry.watched);
    if (!ids) return "a damaged cache";
    for (const id of ids) if (changed.has(id)) return changed.get(id);
    for (const id of ids) this.#watchedIds?.add(id);
    return undefined;
  }

  /** Keeps the entries that are valid. Gives the other files, each with the reason, which is empty for a new one. */
  review(
    files: readonly RecipeFile[],
    states: ReadonlyMap<string, ConfigurationState>,
    hash: (name: string) => number,
  ): Map<RecipeFile, string> {
    const edits = new Map([...states].map(([mc, state]) => [mc, this.#compare(mc, state, hash)]));
    for (const mc of Object.keys(this.#index.configurations))
      if (!states.has(mc)) delete this.#index.configurations[mc];
    const changed = this.#paths.check(this.stamps);
    if (changed.size > 0) this.#watchedIds = new Set();

    const fault = (file: RecipeFile, entry: Entry): string | undefined => {
      const edit = edits.get(file.mc);
      if (typeof edit === "string") return edit;
      if (entry.isVolatile) return "BB_DONT_CACHE";
      if (entry.origin !== originOf(file)) return "a change of bbappends or layer";
      const reads = edit && this.#numbers(entry.reads);
      const culprit = edit && (reads ? edit.culprit(reads) : "a damaged cache");
      return culprit || (changed.size > 0 ? this.#pathCulprit(entry, changed) : undefined);
    };
    const stale = new Map<RecipeFile, string>();
    for (const file of files) {
      const entry = this.#index.entries[keyOf(file)];
      const reason = entry ? fault(file, entry) : "";
      if (entry && reason === undefined) this.#entries[keyOf(file)] = entry;
      else stale.set(file, reason ?? "");
    }
    const isSmaller = Object.keys(this.#index.entries).length !== files.length;
    this.#isChanged ||= stale.size > 0 || isSmaller || changed.size > 0 || this.#paths.refreshed > 0;
    return stale;
  }

  get(file: RecipeFile): Entry | undefined {
    return this.#entries[keyOf(file)];
  }

  put(file: RecipeFile, entry: Entry): void {
    this.#entries[keyOf(file)] = entry;
    if (this.#watchedIds) for (const id of this.#numbers(entry.watched) ?? []) this.#watchedIds.add(id);
  }

  /** A parse process reports a path once, with the first recipe that it tries, whether that one parses or not. */
  note(sightings: readonly Sighting[]): void {
    this.#paths.add(sightings);
  }

  /** Undefined if they are damaged. The next command then starts afresh. */
  bodies(entry: Entry): (VariantBody | null)[] | undefined {
    const bodies = this.#json<(VariantBody | null)[]>(entry.bodies);
    if (!bodies) rmSync(join(this.folder, "index"), { force: true });
    return bodies;
  }

  #blobs(): Blob[] {
    const configurations = Object.values(this.#index.configurations).map(({ facets }) => facets);
    return [...configurations, ...Object.values(this.#entries).flatMap((entry) => BLOBS.map((name) => entry[name]))];
  }

  /** Moves what is still used out of packs that are mostly waste, and out of the smallest when there are too many. */
  #compact(): void {
    const used = new Map<string, number>();
    for (const [name, , length] of this.#blobs()) used.set(name, (used.get(name) ?? 0) + length);
    const old = [...used].filter(([name]) => name in this.#index.packs).sort(([, a], [, b]) => b - a);
    const isCrowded = old.length > PACK_LIMIT;
    const doomed = new Set(
      old
        .filter(
          ([name, size], rank) => size * 2 < (this.#index.packs[name] ?? 0) || (isCrowded && rank >= PACK_LIMIT / 2),
        )
        .map(([name]) => name),
    );
    for (const blob of doomed.size > 0 ? this.#blobs() : []) {
      const bytes = doomed.has(blob[0]) && this.#packs.read(blob);
      if (bytes) Object.assign(blob, this.writer.add(bytes));
    }
  }

  save(): void {
    if (!this.#isChanged && !this.listings.isChanged) return;
    this.#compact();
    const names = new Set(this.#blobs().map(([name]) => name));
    const packs = Object.fromEntries([...names].map((name) => [name, this.#packs.open(name)]));
    const { configurations } = this.#index;
    writeSealed(join(this.folder, "index"), {
      configurations,
      paths: this.#paths.list(this.#watchedIds),
      listings: this.listings.used,
      packs,
      entries: this.#entries,
    });
    this.#packs.sweep(names);
  }

  [Symbol.dispose](): void {
    this.#packs.close();
  }
}
