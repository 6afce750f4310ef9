/** A configuration as a set of facets, and what a parse read of it. See wasm/fingerprint.ts and wasm/readlog.ts. */
import type { Core } from "./core.ts";
import type { Datastore } from "./datastore.ts";
import { AtomField } from "./layout.ts";

export interface Facets {
  /** Equal for equal sets. */
  digest: string;
  /** By `NAME` or `NAME\nCONDITION`. */
  list(): Record<string, string>;
}

export const EVERYTHING = "\0everything";
export const ALL_KEYS = "\0keys";

export function facetsOf(store: Datastore, ignored: readonly string[]): Facets {
  const { exports, memory } = store.core;
  const words = memory.vector(exports.facets(store.handle, memory.list(ignored)));
  const hashOf = (atom: number) => memory.word(atom + AtomField.hash);
  const portable = words.map((word, index) => (index % 4 < 2 ? hashOf(word) : word));
  return {
    digest: Bun.hash.xxHash3(portable).toString(36),
    list() {
      const facets: Record<string, string> = Object.create(null);
      for (let at = 0; at < words.length; at += 4) {
        const [name = 0, condition = 0, low = 0, high = 0] = words.subarray(at, at + 4);
        const key = [memory.text(name), memory.text(condition)].filter(Boolean).join("\n");
        facets[key] = `${facets[key] ?? ""}${low.toString(36)}.${high.toString(36)} `;
      }
      return facets;
    },
  };
}

/** The number under which a name stands in a read log. */
export function readHash({ memory }: Core, name: string): number {
  return memory.word(memory.atom(name) + AtomField.hash);
}
