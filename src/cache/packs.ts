/**
 * The bulky parts of the parse cache. A pack is a run of blobs that one process has written and nobody changes. It counts
 * only once the index names it, so a pack that is left half written does no harm.
 */
import {
  closeSync,
  fstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";

/** A pack this young may be one that another command is still writing. */
const ORPHAN_AGE_MS = 3_600_000;

export type Blob = [pack: string, offset: number, length: number, checksum: number];

export class PackWriter {
  readonly #name = `${Math.random().toString(36).slice(2, 10)}.pack`;
  #descriptor?: number;
  #size = 0;

  constructor(private readonly folder: string) {}

  add(bytes: Uint8Array): Blob {
    if (this.#descriptor === undefined) {
      mkdirSync(this.folder, { recursive: true });
      this.#descriptor = openSync(join(this.folder, this.#name), "wx");
    }
    writeFileSync(this.#descriptor, bytes);
    this.#size += bytes.length;
    return [this.#name, this.#size - bytes.length, bytes.length, Bun.hash.crc32(bytes)];
  }
}

export class Packs {
  /** A pack stays readable through its descriptor when another command removes it. */
  readonly #descriptors = new Map<string, number | undefined>();

  constructor(readonly folder: string) {}

  /** Gives its size, which is 0 if it is missing. */
  open(name: string): number {
    if (!this.#descriptors.has(name)) {
      try {
        this.#descriptors.set(name, openSync(join(this.folder, name), "r"));
      } catch {
        this.#descriptors.set(name, undefined);
      }
    }
    const descriptor = this.#descriptors.get(name);
    return descriptor === undefined ? 0 : fstatSync(descriptor).size;
  }

  /** Undefined if it is damaged. */
  read([name, offset, length, checksum]: Blob): Uint8Array<ArrayBuffer> | undefined {
    if (!this.#descriptors.has(name)) this.open(name);
    const descriptor = this.#descriptors.get(name);
    const bytes = new Uint8Array(length);
    const isWhole = descriptor !== undefined && readSync(descriptor, bytes, 0, length, offset) === length;
    return isWhole && Bun.hash.crc32(bytes) === checksum ? bytes : undefined;
  }

  /** Removes the packs that were opened and are not `kept`, and whatever killed commands have left. */
  sweep(kept: ReadonlySet<string>): void {
    for (const name of readdirSync(this.folder)) {
      const path = join(this.folder, name);
      if (kept.has(name) || !(name.endsWith(".pack") || name.startsWith(".bunbake-"))) continue;
      const age = Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0);
      if (this.#descriptors.has(name) || age > ORPHAN_AGE_MS) rmSync(path, { force: true });
    }
  }

  close(): void {
    for (const descriptor of this.#descriptors.values()) if (descriptor !== undefined) closeSync(descriptor);
    this.#descriptors.clear();
  }
}
