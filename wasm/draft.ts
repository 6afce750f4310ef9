/**
 * The one buffer in which texts are put together. It is used as a stack: note `draft.length`, add to it, and `finish`
 * from there. Whatever is called in between leaves the length as it found it.
 */
import { lasting } from "./arena";
import { Atom, intern, Kind } from "./atom";
import { Problem, refuse } from "./problem";

export const SIZE_LIMIT: u32 = 64 << 20;

@unmanaged
class Draft {
  data: usize;
  length: u32;
  capacity: u32;

  /** Makes room at the end, and gives its address. */
  @inline
  extend(size: u32): usize {
    if (this.length + size > this.capacity) this.grow(this.length + size);
    this.length += size;
    return this.data + this.length - size;
  }

  @inline
  addSpan(start: usize, end: usize): void {
    const size = u32(end - start);
    const to = this.extend(size);
    // Most pieces are short, and `memory.copy` is a call out of WASM. The buffer has spare bytes for the overshoot.
    if (size > 256) memory.copy(to, start, size);
    else for (let at: u32 = 0; at < size; at += 16) v128.store(to + at, v128.load(start + at));
  }

  /** Adds a part of the draft again. The bounds are offsets, since making room may move it. */
  @inline
  repeat(from: u32, to: u32): void {
    if (this.length + to - from > this.capacity) this.grow(this.length + to - from);
    this.addSpan(this.data + from, this.data + to);
  }

  add(atom: Atom): void {
    this.addSpan(atom.start, atom.end);
  }

  addByte(byte: u32): void {
    store<u8>(this.extend(1), byte);
  }

  addLiteral(text: string): void {
    for (let index = 0; index < text.length; index++) this.addByte(text.charCodeAt(index));
  }

  addNumber(number: i32): void {
    if (number >= 10) this.addNumber(number / 10);
    this.addByte(0x30 + (number % 10));
  }

  /** One item of a `Kind.List`. */
  addItem(atom: Atom): void {
    this.add(atom);
    this.addByte(0);
  }

  finish(mark: u32, kind: Kind = Kind.Text): Atom {
    const atom = intern(this.data + mark, this.data + this.length, kind);
    this.length = mark;
    return atom;
  }

  grow(needed: u32): void {
    if (needed > SIZE_LIMIT) refuse<u32, u32>(Problem.TooLarge, SIZE_LIMIT, 0);
    this.capacity = min(max(needed, this.capacity << 1), SIZE_LIMIT);
    const data = lasting.take(this.capacity + 32);
    memory.copy(data, this.data, this.length);
    this.data = data;
  }
}

export const draft = changetype<Draft>(memory.data(offsetof<Draft>(), 8));
draft.grow(1 << 17);

export function join(left: Atom, separator: string, right: Atom): Atom {
  const mark = draft.length;
  draft.add(left);
  draft.addLiteral(separator);
  draft.add(right);
  return draft.finish(mark);
}

/** `name[flag]`. */
export function withFlag(name: Atom, flag: Atom): Atom {
  const mark = draft.length;
  draft.add(name);
  draft.addByte(0x5b);
  draft.add(flag);
  draft.addByte(0x5d);
  return draft.finish(mark);
}

export function numeral(number: i32, kind: Kind = Kind.Text): Atom {
  const mark = draft.length;
  draft.addNumber(number);
  return draft.finish(mark, kind);
}
