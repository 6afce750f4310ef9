import type { Row } from "./table.ts";

const UNSEEN = 0;
const OPEN = 1;
const DONE = 2;

export interface Visitor {
  dependsOf(row: Row): readonly Row[];
  /** Runs once for each task, after all its dependencies but those on a cycle with it. */
  leave(row: Row): void;
  /** Each task in `chain` depends on the next, and the last on the first. */
  cycle?(chain: Row[]): void;
}

/**
 * Makes a depth-first walk over a table of `size` tasks, which can be started from several roots in turn. It keeps its
 * own stack, as chains of tasks grow deeper than JavaScript's.
 */
export function walker(size: number, visitor: Visitor): (root: Row) => void {
  const states = new Uint8Array(size);
  const stack: { row: Row; depends: readonly Row[]; at: number }[] = [];
  const enter = (row: Row) => {
    states[row.number] = OPEN;
    stack.push({ row, depends: visitor.dependsOf(row), at: 0 });
  };
  return (root) => {
    if (states[root.number] === UNSEEN) enter(root);
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const next = top.depends[top.at++];
      if (!next) {
        stack.pop();
        states[top.row.number] = DONE;
        visitor.leave(top.row);
      } else if (states[next.number] === UNSEEN) {
        enter(next);
      } else if (states[next.number] === OPEN) {
        visitor.cycle?.(stack.slice(stack.findLastIndex(({ row }) => row === next)).map(({ row }) => row));
      }
    }
  };
}
