/** What each task of a signature depends on, directly or not. An input is known by its rank, and a set is a row of bits. */
import { Arena } from "./arena";
import { newVec, Vec } from "./collections";
import { Input } from "./inputs";

@unmanaged
export class Closures {
  count: i32;
  /** The edges of every input in turn, and where those of each begin. */
  edges: Vec<usize>;
  firstEdges: Vec<usize>;
  /** The latest result, and the size in bytes of such a set. It has room for the rank `count`, which it never holds. */
  members: usize;
  size: usize;
  /** All that the exported variables lead to. An edge to the rank `count` stands for it. */
  exported: usize;
  pending: Vec<usize>;

  /** The first rank from `from` on that is in the latest result, or with `isMember` false that is not. `count` at most. */
  next(from: i32, isMember: bool): i32 {
    for (let rank = from; rank < this.count; rank = (rank | 63) + 1) {
      const word = load<u64>(this.members + (usize(rank >> 6) << 3));
      const rest = (isMember ? word : ~word) >> u64(rank & 63);
      if (rest) return min(rank + i32(ctz(rest)), this.count);
    }
    return this.count;
  }

  /** Finds all that an input depends on. It is itself a member only if something leads back to it. */
  walkFrom(start: i32): void {
    const members = this.members;
    const pending = this.pending;
    let hasExported = false;
    memory.fill(members, 0, this.size);
    pending.put(0, start);
    for (let waiting = 1; waiting > 0; ) {
      const from = i32(pending.at(--waiting));
      const end = i32(this.firstEdges.at(from + 1));
      for (let edge = i32(this.firstEdges.at(from)); edge < end; edge++) {
        const to = this.edges.at(edge);
        if (i32(to) == this.count) {
          for (let at: usize = 0; !hasExported && at < this.size; at += 8) {
            store<u64>(members + at, load<u64>(members + at) | load<u64>(this.exported + at));
          }
          hasExported = true;
          continue;
        }
        const byte = u32(load<u8>(members + (to >> 3)));
        const bit = u32(1) << u32(to & 7);
        // Whether an input is new cannot be predicted, so there is no branch on it.
        store<u8>(members + (to >> 3), byte | bit);
        pending.put(waiting, to);
        waiting += i32((byte & bit) == 0);
      }
    }
  }
}

function addEdges(closures: Closures, targets: Vec<Input>): void {
  closures.firstEdges.push(closures.edges.length);
  for (let index = 0; index < targets.length; index++) closures.edges.push(targets.at(index).rank);
}

function newNumbers(arena: Arena, capacity: i32): Vec<usize> {
  const numbers = newVec<usize>(arena);
  numbers.reserve(capacity);
  return numbers;
}

/** `inputs` are in the order of their ranks. */
export function newClosures(inputs: Vec<Input>, exports: Vec<Input>): Closures {
  const arena = inputs.arena;
  const closures = arena.make<Closures>();
  const count = inputs.length;
  closures.count = count;
  closures.size = usize((count >> 6) + 1) << 3;
  closures.members = arena.take(closures.size);
  closures.exported = arena.take(closures.size);
  closures.pending = newNumbers(arena, count + 2);
  closures.firstEdges = newNumbers(arena, count + 2);
  closures.edges = newNumbers(arena, count << 2);
  for (let rank = 0; rank < count; rank++) {
    addEdges(closures, inputs.at(rank).depends);
    if (inputs.at(rank).takesExports) closures.edges.push(count);
  }
  addEdges(closures, exports);
  closures.firstEdges.push(closures.edges.length);
  closures.walkFrom(count);
  memory.copy(closures.exported, closures.members, closures.size);
  return closures;
}
