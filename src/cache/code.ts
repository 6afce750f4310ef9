/**
 * The codeparser cache: what each piece of Python refers to. An entry is valid for ever, since its key is the hash of all
 * that it was computed from. Shell code is not here, because the core scans it faster than it could be looked up.
 *
 * Each entry has the day on which it was last used, and the oldest go when there are too many.
 */
import { join } from "node:path";
import xxhash from "xxhash-wasm";
import { readSealed, writeSealed } from "./sealed.ts";

const FILE_NAME = "bunbake-codeparser";
const ENTRY_LIMIT = 20_000;
const DAY_MS = 86_400_000;

/** The value is JSON text, which is parsed only when it is wanted. */
export type CodeEntries = Record<string, [day: number, value: string]>;

export class CodeCache {
  #folder?: string;
  #stored?: CodeEntries;
  #news: CodeEntries = {};
  readonly #today = Math.floor(Date.now() / DAY_MS);

  private constructor(private readonly hash: (text: string) => string) {}

  static async create(): Promise<CodeCache> {
    return new CodeCache((await xxhash()).h64ToString);
  }

  get folder(): string | undefined {
    return this.#folder;
  }

  /** Until this is called, nothing is read from disk or kept for it. */
  useFolder(folder: string | undefined): void {
    if (folder !== this.#folder) this.#stored = undefined;
    this.#folder = folder;
  }

  #load(): CodeEntries {
    return (this.#folder && readSealed<CodeEntries>(join(this.#folder, FILE_NAME))) || {};
  }

  remember<Value>(text: string, compute: () => Value): Value {
    const key = this.hash(text);
    this.#stored ??= this.#load();
    let entry = this.#stored[key];
    if (entry?.[0] !== this.#today) {
      entry = [this.#today, entry?.[1] ?? JSON.stringify(compute())];
      this.#stored[key] = entry;
      if (this.#folder) this.#news[key] = entry;
    }
    return JSON.parse(entry[1]);
  }

  /** What has been added or refreshed since the last call, for the process that saves. */
  takeNews(): CodeEntries {
    const news = this.#news;
    this.#news = {};
    return news;
  }

  /** Takes in another process's entries. With `isNews`, they are this one's to save or pass on. */
  merge(entries: CodeEntries, isNews: boolean): void {
    if (isNews) Object.assign(this.#news, entries);
    if (this.#stored) Object.assign(this.#stored, entries);
  }

  /** Two commands may save at once. The later one then drops a few of the other's entries, which costs only time. */
  save(): void {
    const news = this.takeNews();
    if (!this.#folder || Object.keys(news).length === 0) return;
    const entries = Object.entries({ ...this.#load(), ...news }).sort(([, a], [, b]) => b[0] - a[0]);
    writeSealed(join(this.#folder, FILE_NAME), Object.fromEntries(entries.slice(0, ENTRY_LIMIT)));
  }
}
