/** The basehashes of a datastore's tasks, and the signature files that show what went into them. */
import { chmodSync } from "node:fs";
import { UserError } from "../base/errors.ts";
import { writeAtomically } from "../base/files.ts";
import { byCodePoint } from "../base/text.ts";
import type { Core } from "./core.ts";
import type { Datastore } from "./datastore.ts";
import { InputField, SignatureField, type Value } from "./layout.ts";

export function computeSignature(store: Datastore, ignored: readonly string[]): void {
  store.core.exports.sign(store.handle, store.core.memory.list(ignored));
}

/** What one variable, function or flag adds to a hash, and the names that it depends on. */
export function describeInput(core: Core, input: number, exported: readonly string[]): [string[], Value] {
  const { memory } = core;
  const depends = Array.from(memory.vector(memory.word(input + InputField.depends)), (other) =>
    memory.text(memory.word(other + InputField.name)),
  );
  if (memory.bytes[input + InputField.takesExports]) depends.push(...exported);
  return [[...new Set(depends)].sort(byCodePoint), memory.value(memory.word(input + InputField.value))];
}

export class Signature {
  readonly #core: Core;
  readonly #tasks = new Map<string, number>();
  #exported?: string[];
  #hashes?: Record<string, string>;

  private constructor(
    store: Datastore,
    private readonly address: number,
  ) {
    this.#core = store.core;
    for (const input of this.#inputs(SignatureField.tasks)) this.#tasks.set(this.#name(input), input);
  }

  /** Undefined if the signature handler has computed none. */
  static of(store: Datastore): Signature | undefined {
    const address = store.core.exports.signatureOf(store.handle);
    return address ? new Signature(store, address) : undefined;
  }

  #inputs(field: number): Uint32Array {
    return this.#core.memory.vector(this.#core.memory.word(this.address + field));
  }

  #name(input: number): string {
    return this.#core.memory.text(this.#core.memory.word(input + InputField.name));
  }

  #task(name: string): number {
    const input = this.#tasks.get(name);
    if (input === undefined) throw new UserError(`the recipe has no task ${name}, and so no signature for it`);
    return input;
  }

  #describe(input: number): [string[], Value] {
    this.#exported ??= Array.from(this.#inputs(SignatureField.exports), (other) => this.#name(other));
    return describeInput(this.#core, input, this.#exported);
  }

  /** The host's SHA-256 uses the processor's instructions for it, which WASM cannot. */
  basehashes(): Record<string, string> {
    if (this.#hashes) return this.#hashes;
    const { exports, memory } = this.#core;
    const hashes: Record<string, string> = {};
    const offsets = exports.layOutInputs(this.address);
    const start = memory.last(offsets);
    for (const [task, input] of this.#tasks) {
      const end = exports.writeTask(this.address, offsets, input);
      const draft = exports.reserve(0);
      hashes[task] = Bun.SHA256.hash(memory.bytes.subarray(draft + start, draft + end), "hex");
    }
    this.#hashes = hashes;
    return hashes;
  }

  /** Every input by name, with what it depends on and its value. */
  inputs(): Record<string, [string[], Value]> {
    const inputs = this.#inputs(SignatureField.inputs);
    return Object.fromEntries(Array.from(inputs, (input) => [this.#name(input), this.#describe(input)]));
  }

  /** JSON in zstd, as BitBake writes it. `fields` come from the task graph. */
  write(task: string, path: string, fields: Record<string, unknown>): void {
    const { exports, memory } = this.#core;
    const head = Buffer.from(JSON.stringify({ ...fields, task, basehash: this.basehashes()[task] }).slice(0, -1));
    const room = exports.reserve(head.length);
    memory.bytes.set(head, room);
    const length = exports.writeSigdata(this.address, this.#task(task), head.length);
    const start = exports.reserve(0);
    writeAtomically(path, Bun.zstdCompressSync(memory.bytes.subarray(start, start + length), { level: 1 }));
    // An sstate folder is shared by a group of users, whatever their umask.
    chmodSync(path, 0o664);
  }
}
