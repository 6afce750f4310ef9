import { byCodePoint } from "./text.ts";

const MOST_SUGGESTIONS = 3;
const LEAST_SIMILARITY = 0.7;

/** The length of the longest sequence of characters that both texts hold in order. */
function sharedLength(a: string, b: string): number {
  const row = new Uint32Array(b.length + 1);
  for (let i = 0; i < a.length; i++) {
    let diagonal = 0;
    for (let j = 0; j < b.length; j++) {
      const above = row[j + 1] ?? 0;
      row[j + 1] = a[i] === b[j] ? diagonal + 1 : Math.max(above, row[j] ?? 0);
      diagonal = above;
    }
  }
  return row[b.length] ?? 0;
}

/** The few candidates that `word` may be a mistyping of, the likeliest first. */
export function closeMatches(word: string, candidates: Iterable<string>): string[] {
  return [...new Set(candidates)]
    .map((name) => ({ name, similarity: (2 * sharedLength(word, name)) / (word.length + name.length) }))
    .filter(({ similarity }) => similarity >= LEAST_SIMILARITY)
    .sort((a, b) => b.similarity - a.similarity || byCodePoint(a.name, b.name))
    .slice(0, MOST_SUGGESTIONS)
    .map(({ name }) => name);
}
