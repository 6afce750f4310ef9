/** TypeScript's handle on a datastore of the core. */
import type { Core } from "./core.ts";
import { History, type Origin } from "./history.ts";
import { type Atom, Kind, Read, Request, type Value } from "./layout.ts";
import type { Variables } from "./variables.ts";

export const TRUE: Value = [Kind.literal, "True"];
export const FALSE: Value = [Kind.literal, "False"];

export function isTruthy(value: Value): boolean {
  if (value === null || typeof value === "string") return Boolean(value);
  return value[1] !== "" && !(value[0] === Kind.literal && /^(0|False)$/.test(value[1]));
}

export class Datastore implements Variables {
  constructor(
    readonly core: Core,
    readonly handle: number = core.exports.createStore(),
  ) {}

  perform(request: number, a?: Value, b?: Value, c?: Value): Atom {
    const { exports, memory } = this.core;
    return exports.perform(this.handle, request, memory.atomOf(a), memory.atomOf(b), memory.atomOf(c));
  }

  #text(atom: Atom): string | null {
    const value = this.core.memory.value(atom);
    return value === null ? null : this.core.describe(value);
  }

  getVar(name: string, expand = true): string | null {
    return this.#text(this.perform(expand ? Read.expanded : 0, name));
  }

  /** As `bitbake -e` shows it; see wasm/expand.ts. */
  listedValue(name: string): string | null {
    return this.#text(this.core.exports.listedValueOf(this.handle, this.core.memory.atom(name)));
  }

  getVarFlag(name: string, flag: string, expand = true): string | null {
    return this.#text(this.perform(Request.getFlag + (expand ? Read.expanded : 0), name, flag));
  }

  /** `mode` is made of `Read`. */
  value(name: string, mode = 0): Value {
    return this.core.memory.value(this.perform(mode, name));
  }

  /** Python's truth of the unexpanded flag. */
  hasFlag(name: string, flag: string): boolean {
    return isTruthy(this.core.memory.value(this.perform(Request.getFlag, name, flag)));
  }

  flagNames(name: string): string[] {
    return this.core.memory.items(this.perform(Request.flags, name));
  }

  /** The items of a variable that holds a Python list of texts. */
  list(name: string): string[] {
    const atom = this.perform(Request.get, name);
    return this.core.memory.kind(atom) === Kind.list ? this.core.memory.items(atom) : [];
  }

  setList(name: string, items: readonly string[]): void {
    this.setVar(name, [Kind.list, items.map((item) => `${item}\0`).join("")]);
  }

  hasItem(name: string, item: string): boolean {
    const { exports, memory } = this.core;
    return exports.hasItem(this.handle, memory.atom(name), memory.atom(item)) !== 0;
  }

  addItem(name: string, item: string): void {
    this.perform(Request.addItem, name, item);
  }

  setVar(name: string, value: Value): void {
    this.perform(Request.set, name, value);
  }

  setVarFlag(name: string, flag: string, value: Value): void {
    this.perform(Request.setFlag, name, flag, value);
  }

  delVar(name: string): void {
    this.perform(Request.delete, name);
  }

  expand(text: string): string {
    return text.includes("${") ? this.core.memory.text(this.perform(Request.expand, text)) : text;
  }

  expandKeys(): void {
    this.core.exports.expandKeysOf(this.handle, this.handle);
  }

  /** Sorted. */
  keys(): string[] {
    return this.core.memory.items(this.perform(Request.keys));
  }

  createCopy(): Datastore {
    return new Datastore(this.core, Number(this.core.memory.text(this.perform(Request.copy))));
  }

  get history(): History | undefined {
    return this.core.histories.get(this.handle);
  }

  track(isOn: boolean): void {
    if (isOn && !this.history) this.core.histories.set(this.handle, new History());
    this.core.exports.setTracking(this.handle, isOn);
  }

  /** Makes changes that the history shows as coming from `origin`. */
  from<Result>(origin: Origin | "ignore", change: () => Result): Result {
    const before = this.core.caller;
    this.core.caller = origin;
    try {
      return change();
    } finally {
      this.core.caller = before;
    }
  }
}
