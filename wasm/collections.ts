/** Containers of pointers. Each grows within the arena that it was made in. */
import { Arena } from "./arena";

@unmanaged
export class Vec<T> {
  data: usize;
  length: i32;
  capacity: i32;
  arena: Arena;

  @inline
  at(index: i32): T {
    return changetype<T>(load<usize>(this.data + (usize(index) << 2)));
  }

  @inline
  put(index: i32, item: T): void {
    store<usize>(this.data + (usize(index) << 2), changetype<usize>(item));
  }

  @inline
  push(item: T): void {
    if (this.length == this.capacity) this.reserve(max(4, this.length << 1));
    this.put(this.length++, item);
  }

  indexOf(item: T): i32 {
    const wanted = i32x4.splat(i32(changetype<usize>(item)));
    for (let index = 0; index < this.length; index += 4) {
      const hits = i32x4.bitmask(i32x4.eq(v128.load(this.data + (usize(index) << 2)), wanted));
      if (hits) return index + ctz(hits) < this.length ? index + ctz(hits) : -1;
    }
    return -1;
  }

  @inline
  has(item: T): bool {
    return this.indexOf(item) >= 0;
  }

  add(item: T): void {
    if (!this.has(item)) this.push(item);
  }

  remove(index: i32, count: i32 = 1): void {
    const at = this.data + (usize(index) << 2);
    this.length -= count;
    memory.copy(at, at + (usize(count) << 2), usize(this.length - index) << 2);
  }

  reserve(capacity: i32): void {
    const data = this.arena.take(usize(capacity) << 2);
    memory.copy(data, this.data, usize(this.length) << 2);
    this.data = data;
    this.capacity = capacity;
  }

  copy(arena: Arena): Vec<T> {
    const copy = newVec<T>(arena);
    copy.data = this.data;
    copy.length = this.length;
    copy.reserve(this.length + 4);
    return copy;
  }

  /** A stable merge sort. */
  sort(compare: (a: T, b: T) => i32): Vec<T> {
    const length = this.length;
    if (length < 2) return this;
    const spare = this.copy(this.arena);
    for (let width = 1; width < length; width <<= 1) {
      for (let start = 0; start < length; start += width << 1) {
        const middle = min(start + width, length);
        const end = min(middle + width, length);
        for (let left = start, right = middle, to = start; to < end; to++) {
          const isLeft = right == end || (left < middle && compare(this.at(left), this.at(right)) <= 0);
          spare.put(to, this.at(isLeft ? left++ : right++));
        }
      }
      const sorted = spare.data;
      spare.data = this.data;
      this.data = sorted;
    }
    this.capacity = length;
    return this;
  }
}

export function newVec<T>(arena: Arena): Vec<T> {
  const vec = arena.make<Vec<T>>();
  vec.arena = arena;
  return vec;
}

/** A map from pointer to pointer, with open addressing. A slot is a key and then its value. */
@unmanaged
export class Table<K, V> {
  slots: usize;
  mask: u32;
  count: u32;
  arena: Arena;

  @inline
  private slot(key: usize): usize {
    let index = (u32(key) * 0x9e3779b1) >>> 12;
    let slot: usize;
    let found: usize;
    do {
      slot = this.slots + (usize(index++ & this.mask) << 3);
      found = load<usize>(slot);
    } while (found != key && found != 0);
    return slot;
  }

  @inline
  get(key: K): V | null {
    return changetype<V | null>(load<usize>(this.slot(changetype<usize>(key)), 4));
  }

  set(key: K, value: V | null): void {
    if (this.count << 1 > this.mask) this.resize((this.mask + 1) << 2);
    const slot = this.slot(changetype<usize>(key));
    if (!load<usize>(slot)) this.count++;
    store<usize>(slot, changetype<usize>(key));
    store<usize>(slot, changetype<usize>(value), 4);
  }

  /** Adds the keys that have a value to `into`, in no particular order. */
  keys(into: Vec<K>): void {
    for (let index: u32 = 0; index <= this.mask; index++) {
      const slot = this.slots + (usize(index) << 3);
      if (load<usize>(slot, 4)) into.push(changetype<K>(load<usize>(slot)));
    }
  }

  resize(capacity: u32): void {
    const start = this.slots;
    const end = start ? start + (usize(this.mask + 1) << 3) : 0;
    this.slots = this.arena.take(usize(capacity) << 3);
    this.mask = capacity - 1;
    for (let slot = start; slot < end; slot += 8) {
      if (load<usize>(slot)) store<u64>(this.slot(load<usize>(slot)), load<u64>(slot));
    }
  }
}

export function newTable<K, V>(arena: Arena, capacity: u32 = 4): Table<K, V> {
  const table = arena.make<Table<K, V>>();
  table.arena = arena;
  table.resize(capacity);
  return table;
}

/** A cell of an immutable list, newest first, so that copies share their tails. */
@unmanaged
export class Link<A, B> {
  first: A;
  second: B;
  next: Link<A, B> | null;
}

export function link<A, B>(arena: Arena, first: A, second: B, next: Link<A, B> | null): Link<A, B> {
  const cell = arena.make<Link<A, B>>();
  cell.first = first;
  cell.second = second;
  cell.next = next;
  return cell;
}

export function reversed<A, B>(arena: Arena, list: Link<A, B> | null): Link<A, B> | null {
  if (!list || !list.next) return list;
  let result: Link<A, B> | null = null;
  for (let cell: Link<A, B> | null = list; cell; cell = cell.next) {
    result = link<A, B>(arena, cell.first, cell.second, result);
  }
  return result;
}
