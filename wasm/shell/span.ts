export const enum Char {
  Tab = 0x09,
  Newline = 0x0a,
  Space = 0x20,
  Quote = 0x22,
  Hash = 0x23,
  Dollar = 0x24,
  Ampersand = 0x26,
  Apostrophe = 0x27,
  OpenParen = 0x28,
  CloseParen = 0x29,
  Minus = 0x2d,
  Zero = 0x30,
  Semicolon = 0x3b,
  Less = 0x3c,
  Equals = 0x3d,
  Greater = 0x3e,
  Backslash = 0x5c,
  Backquote = 0x60,
  OpenBrace = 0x7b,
  Bar = 0x7c,
  CloseBrace = 0x7d,
}

/** The bytes from `start` up to `end`, and a link to the next span of a list. */
@unmanaged
export class Span {
  next: Span | null = null;

  constructor(
    public start: usize,
    public end: usize,
  ) {}

  get length(): usize {
    return this.end - this.start;
  }

  has(byte: i32): bool {
    for (let at = this.start; at < this.end; at++) if (<i32>load<u8>(at) == byte) return true;
    return false;
  }

  equals(start: usize, end: usize): bool {
    return this.length == end - start && memory.compare(this.start, start, this.length) == 0;
  }

  spells(ascii: string): bool {
    if (<i32>this.length != ascii.length) return false;
    for (let i = 0; i < ascii.length; i++) if (<i32>load<u8>(this.start + i) != ascii.charCodeAt(i)) return false;
    return true;
  }

  /** The appending methods need a span from `reserve`, with room left. */
  append(start: usize, end: usize): void {
    memory.copy(this.end, start, end - start);
    this.end += end - start;
  }

  appendByte(byte: i32): void {
    store<u8>(this.end++, byte);
  }

  appendAscii(ascii: string): void {
    for (let i = 0; i < ascii.length; i++) this.appendByte(ascii.charCodeAt(i));
  }

  appendNumber(value: u32): void {
    if (value >= 10) this.appendNumber(value / 10);
    this.appendByte(Char.Zero + (value % 10));
  }

  /** An empty span with room to grow to `capacity` bytes. */
  static reserve(capacity: usize): Span {
    const start = heap.alloc(capacity);
    return new Span(start, start);
  }
}
