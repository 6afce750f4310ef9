/**
 * Every name and value is interned, so equality is a comparison of pointers, and what is learnt of a text is learnt once.
 *
 *   0 length │ 4 kind │ 5 hasReference │ 8 hash │ 12 next │ 16 name │ 20 facts │ 24 readIn │ 28 bytes…
 */
import { lasting } from "./arena";
import { findReference, hashBytes, sameBytes } from "./bytes";

export const enum Kind {
  None,
  Text,
  /** A Python list of texts, each ended by a NUL. */
  List,
  /** A Python number or boolean, as `str()` gives it. */
  Literal,
  /** Any other Python object, by its number. */
  Object,
  /** `_task_deps`, as a list of task, flag and value in turn. */
  Tasks,
  /** A value that the host computes when it is read. */
  Deferred,
  /** A Python object that is kept as bytes, by its number. Each variant that reads it gets a copy. */
  Frozen,
}

@unmanaged
export class Atom {
  length: u32;
  kind: u8;
  hasReference: bool;
  hash: u32;
  next: Atom | null;
  /** See name.ts and facts.ts. */
  name: usize;
  facts: usize;
  /** The last read log that has it. */
  readIn: u32;

  @inline
  get start(): usize {
    return changetype<usize>(this) + offsetof<Atom>();
  }

  @inline
  get end(): usize {
    return this.start + this.length;
  }
}

@unmanaged
class Pool {
  buckets: usize;
  mask: u32;
  count: u32;
}

const pool = changetype<Pool>(memory.data(offsetof<Pool>(), 8));
rehash(1 << 16);

function rehash(size: u32): void {
  const buckets = lasting.take(usize(size) << 2);
  for (let index: u32 = 0; pool.buckets && index <= pool.mask; index++) {
    let atom = changetype<Atom | null>(load<usize>(pool.buckets + (index << 2)));
    while (atom) {
      const following = atom.next;
      const bucket = buckets + ((atom.hash & (size - 1)) << 2);
      atom.next = changetype<Atom | null>(load<usize>(bucket));
      store<usize>(bucket, changetype<usize>(atom));
      atom = following;
    }
  }
  pool.buckets = buckets;
  pool.mask = size - 1;
}

export function intern(start: usize, end: usize, kind: Kind = Kind.Text): Atom {
  const length = u32(end - start);
  const hash = u32(hashBytes(start, length));
  // A new text goes to the end of its chain. Those that every recipe uses came first, and stay at the front.
  let place = pool.buckets + ((hash & pool.mask) << 2);
  for (let known = changetype<Atom | null>(load<usize>(place)); known; known = known!.next) {
    place = changetype<usize>(known) + offsetof<Atom>("next");
    if (known.hash != hash || known.length != length || i32(known.kind) != kind) continue;
    if (sameBytes(known.start, start, length)) return known;
  }
  const atom = changetype<Atom>(lasting.take(offsetof<Atom>() + length + 1));
  atom.length = length;
  atom.kind = u8(kind);
  atom.hasReference = kind == Kind.Text && findReference(start, end) < end;
  atom.hash = hash;
  memory.copy(atom.start, start, length);
  store<usize>(place, changetype<usize>(atom));
  if (++pool.count > pool.mask) rehash((pool.mask + 1) << 2);
  return atom;
}

const literalBytes = memory.data(128);

/** For short ASCII constants. */
export function literal(text: string, kind: Kind = Kind.Text): Atom {
  for (let index = 0; index < text.length; index++) store<u8>(literalBytes + index, text.charCodeAt(index));
  return intern(literalBytes, literalBytes + text.length, kind);
}

export const NONE = literal("", Kind.None);
export const EMPTY = literal("");
export const NO_ITEMS = literal("", Kind.List);
export const ONE = literal("1", Kind.Literal);
export const TRUE = literal("True", Kind.Literal);
export const FALSE = literal("False", Kind.Literal);
const ZERO = literal("0", Kind.Literal);

/** Python's truth, but that an object held by number is always true. */
export function isTrue(value: Atom): bool {
  return value.length > 0 && value != FALSE && value != ZERO;
}

/** Python's order of texts, which is that of their UTF-8. */
export function compareAtoms(a: Atom, b: Atom): i32 {
  const shared = min(a.length, b.length);
  for (let at: u32 = 0; at < shared; at += 8) {
    const different = load<u64>(a.start + at) ^ load<u64>(b.start + at);
    if (!different) continue;
    const first = at + (u32(ctz(different)) >> 3);
    if (first < shared) return i32(load<u8>(a.start + first)) - i32(load<u8>(b.start + first));
    break;
  }
  return i32(a.length) - i32(b.length);
}
