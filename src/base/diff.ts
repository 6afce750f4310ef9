/** The difference between two lists of words or lines. */

/** Items that both lists have (` `), or only the first (`-`), or only the second (`+`). */
export type Mark = " " | "-" | "+";

export interface Edit {
  mark: Mark;
  item: string;
}

const CONTEXT_LINES = 3;

/** A shortest way from `before` to `after`, with removals ahead of additions. */
export function edits(before: readonly string[], after: readonly string[]): Edit[] {
  // shared[i][j] is the length of the longest common subsequence of before.slice(i) and after.slice(j).
  const shared = Array.from({ length: before.length + 1 }, () => new Uint32Array(after.length + 1));
  const at = (i: number, j: number) => shared[i]?.[j] ?? 0;
  for (let i = before.length - 1; i >= 0; i--) {
    const row = shared[i] as Uint32Array;
    for (let j = after.length - 1; j >= 0; j--) {
      row[j] = before[i] === after[j] ? at(i + 1, j + 1) + 1 : Math.max(at(i + 1, j), at(i, j + 1));
    }
  }
  const found: Edit[] = [];
  for (let i = 0, j = 0; i < before.length || j < after.length; ) {
    const removes = j === after.length || (i < before.length && at(i + 1, j) >= at(i, j + 1));
    const mark = before[i] === after[j] ? " " : removes ? "-" : "+";
    found.push({ mark, item: (mark === "+" ? after[j] : before[i]) as string });
    if (mark !== "+") i++;
    if (mark !== "-") j++;
  }
  return found;
}

/** The same, with neighbours of one mark joined by spaces. */
export function runs(before: readonly string[], after: readonly string[]): Edit[] {
  const joined: Edit[] = [];
  for (const { mark, item } of edits(before, after)) {
    const last = joined.at(-1);
    if (last?.mark === mark) last.item += ` ${item}`;
    else joined.push({ mark, item });
  }
  return joined;
}

/** The hunks of a unified diff, line by line. */
export function unifiedDiff(before: readonly string[], after: readonly string[]): string[] {
  const all = edits(before, after);
  const hunks: { from: number; to: number }[] = [];
  for (const [at, { mark }] of all.entries()) {
    if (mark === " ") continue;
    const hunk = { from: Math.max(0, at - CONTEXT_LINES), to: at + CONTEXT_LINES + 1 };
    const last = hunks.at(-1);
    if (last && hunk.from <= last.to) last.to = hunk.to;
    else hunks.push(hunk);
  }
  return hunks.flatMap(({ from, to }) => {
    const range = (other: Mark) => {
      const count = (start: number, end: number) => all.slice(start, end).filter(({ mark }) => mark !== other).length;
      const length = count(from, to);
      return length === 1 ? `${count(0, from) + 1}` : `${count(0, from) + Math.min(length, 1)},${length}`;
    };
    return [`@@ -${range("+")} +${range("-")} @@`, ...all.slice(from, to).map(({ mark, item }) => mark + item)];
  });
}
