/** Reads and writes texts and structures in the core's memory. */
import { type Atom, AtomField, type CoreExports, Kind, type Value } from "./layout.ts";

/** Names are short and come again and again, so texts up to this length are remembered in both directions. */
const SHORT = 64;
const PAGE = 1 << 16;

/** Python's file names can hold lone surrogates. They are stored as UTF-8 would store them if it allowed them. */
function encodeLoosely(text: string): Buffer {
  const pieces = [...text].map((character) => {
    const unit = character.charCodeAt(0);
    if (character.isWellFormed()) return Buffer.from(character);
    return Buffer.of(0xed, 0x80 | ((unit >> 6) & 63), 0x80 | (unit & 63));
  });
  return Buffer.concat(pieces);
}

function decodeLoosely(bytes: Buffer): string {
  const pieces = bytes.toString("latin1").split(/(\xed[\xa0-\xbf][\x80-\xbf])/);
  const decode = (piece: string, index: number) =>
    index % 2
      ? String.fromCharCode(0xd000 | ((piece.charCodeAt(1) & 63) << 6) | (piece.charCodeAt(2) & 63))
      : Buffer.from(piece, "latin1").toString();
  return pieces.map(decode).join("");
}

export class CoreMemory {
  readonly none: Atom;
  #bytes: Buffer;
  #words: Uint32Array;
  readonly #atoms = new Map<string, Atom>();
  readonly #texts = new Map<Atom, string>();

  constructor(private readonly exports: CoreExports) {
    this.none = exports.none();
    this.#bytes = Buffer.from(exports.memory.buffer);
    this.#words = new Uint32Array(exports.memory.buffer);
  }

  /** A view is emptied when the memory grows, so none may be kept across a call into the core. */
  get bytes(): Buffer {
    if (this.#words.length === 0) this.#renew();
    return this.#bytes;
  }

  get words(): Uint32Array {
    if (this.#words.length === 0) this.#renew();
    return this.#words;
  }

  #renew(): void {
    this.#bytes = Buffer.from(this.exports.memory.buffer);
    this.#words = new Uint32Array(this.exports.memory.buffer);
  }

  word(address: number): number {
    return this.words[address >>> 2] as number;
  }

  /** The items of a `Vec`. */
  vector(address: number): Uint32Array {
    const start = this.word(address) >>> 2;
    return this.words.slice(start, start + this.word(address + 4));
  }

  /** The last item of a `Vec`. */
  last(address: number): number {
    return this.word(this.word(address) + (this.word(address + 4) - 1) * 4);
  }

  /** The cells of a `Link` list, oldest first. */
  pairs(address: number): [number, number][] {
    const found: [number, number][] = [];
    for (let cell = address; cell; cell = this.word(cell + 8)) found.push([this.word(cell), this.word(cell + 4)]);
    return found.reverse();
  }

  kind(atom: Atom): number {
    return this.bytes[atom + AtomField.kind] as number;
  }

  text(atom: Atom): string {
    const length = this.word(atom + AtomField.length);
    const known = length <= SHORT ? this.#texts.get(atom) : undefined;
    if (known !== undefined) return known;
    const start = atom + AtomField.bytes;
    let text = this.#bytes.toString("utf8", start, start + length);
    if (text.length !== length && text.includes("\ufffd"))
      text = decodeLoosely(this.#bytes.subarray(start, start + length));
    if (length <= SHORT) this.#texts.set(atom, text);
    return text;
  }

  items(list: Atom): string[] {
    const items = this.text(list).split("\0");
    items.pop();
    return items;
  }

  value(atom: Atom): Value {
    const kind = this.kind(atom);
    return kind === Kind.none ? null : kind === Kind.text ? this.text(atom) : [kind, this.text(atom)];
  }

  atom(text: string): Atom {
    if (text.length > SHORT) return this.intern(text, Kind.text);
    let atom = this.#atoms.get(text);
    if (atom === undefined) {
      atom = this.intern(text, Kind.text);
      this.#atoms.set(text, atom);
    }
    return atom;
  }

  intern(text: string, kind: number): Atom {
    if (!text.isWellFormed()) return this.internBytes(encodeLoosely(text), kind);
    const start = this.exports.reserve(text.length < PAGE ? text.length * 3 : Buffer.byteLength(text));
    return this.exports.internReserved(this.bytes.write(text, start), kind);
  }

  internBytes(bytes: Uint8Array, kind: number = Kind.text): Atom {
    const start = this.exports.reserve(bytes.length);
    this.bytes.set(bytes, start);
    return this.exports.internReserved(bytes.length, kind);
  }

  list(items: readonly string[]): Atom {
    return this.intern(items.length > 0 ? `${items.join("\0")}\0` : "", Kind.list);
  }

  atomOf(value: Value | undefined): Atom {
    if (value === null || value === undefined) return this.none;
    return typeof value === "string" ? this.atom(value) : this.intern(value[1], value[0]);
  }

  /** The whole state of the core. It is a view; copy it to keep it. */
  image(): Uint8Array {
    return new Uint8Array(this.exports.memory.buffer, 0, this.exports.heapTop());
  }

  restore(image: Uint8Array): void {
    const missing = Math.ceil((image.length + PAGE - this.bytes.length) / PAGE);
    if (missing > 0) this.exports.memory.grow(missing);
    this.bytes.set(image);
    this.#atoms.clear();
    this.#texts.clear();
  }
}
