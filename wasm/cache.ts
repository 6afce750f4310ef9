/** The expanded values of a datastore. Each knows which others read it, so that a write drops only what it affects. */
import { Atom, literal } from "./atom";
import { Link, link, newTable, Table, Vec } from "./collections";
import { Span } from "./facts";
import { Store } from "./store";

/** What an expansion met on its way: in each cell either references or a piece of Python. */
export type Uses = Link<Span | null, Atom | null>;

@unmanaged
export class Result {
  /** Null while it is not known. */
  value: Atom | null;
  unexpanded: Atom;
  uses: Uses | null;
  /** The texts of the `:remove`s that took something out. */
  removed: Vec<Atom> | null;
  readers: Link<Result, usize> | null;
}

/** Keys that no variable has. A result reads them to be dropped when the overrides change, or on any write. */
export const THE_OVERRIDES = literal("\0overrides");
export const ANY_WRITE = literal("\0write");

type Results = Table<Atom, Result>;

export function resultOf(data: Store, key: Atom): Result {
  if (!data.results) data.results = changetype<usize>(newTable<Atom, Result>(data.arena, 256));
  const results = changetype<Results>(data.results);
  let result = results.get(key);
  if (!result) {
    result = data.arena.make<Result>();
    results.set(key, result);
  }
  return result;
}

export function addReader(data: Store, result: Result, reader: Result): void {
  const readers = result.readers;
  if (!readers || readers.first != reader) result.readers = link<Result, usize>(data.arena, reader, 0, readers);
}

function drop(result: Result): void {
  let readers = result.readers;
  result.value = null;
  result.readers = null;
  for (; readers; readers = readers!.next) drop(readers.first);
}

export function invalidate(data: Store, key: Atom): void {
  if (!data.results) return;
  const result = changetype<Results>(data.results).get(key);
  if (result) drop(result);
}

export function noteWrite(data: Store, key: Atom): void {
  data.writes++;
  invalidate(data, key);
  invalidate(data, ANY_WRITE);
}

/** A write to an ancestor is rare once there are copies, so it simply drops all that they know. */
export function catchUp(data: Store): void {
  let writes: u32 = 0;
  for (let ancestor = data.parent; ancestor; ancestor = ancestor!.parent) writes += ancestor.writes;
  if (writes == data.ancestorWrites) return;
  data.ancestorWrites = writes;
  data.results = 0;
}
