/**
 * What inline Python did when it ran before. Code that only reads the datastore asks the same next question whenever it
 * has had the same answers, so its runs form a tree: a question at each node, an edge for each answer, the result at the
 * leaf. Walking the tree in another recipe gives the result without Python.
 */
import { lasting } from "./arena";
import { Atom } from "./atom";
import { newTable, Table, Vec } from "./collections";
import { factsOf } from "./facts";

/** A request of an anonymous function that changed the datastore. */
@unmanaged
export class Write {
  request: i32;
  a: Atom;
  b: Atom;
  c: Atom;
  precedesRead: bool;
}

@unmanaged
export class Trace {
  /** A leaf has the result of an expression, or what a function wrote. */
  result: Atom | null;
  writes: Vec<Write> | null;
  /** Whether a function had written something before it asked this. */
  isLate: bool;
  request: i32;
  /** Null while no run has come this far. */
  a: Atom | null;
  b: Atom;
  /** Most questions only ever have one answer. */
  answer: Atom | null;
  next: Trace | null;
  others: Table<Atom, Trace> | null;
  generation: u32;

  after(answer: Atom): Trace | null {
    if (answer == this.answer) return this.next;
    const others = this.others;
    return others ? others.get(answer) : null;
  }

  /** Null if the code has asked something else here before, and so depends on more than its answers. */
  extend(request: i32, a: Atom, b: Atom, answer: Atom): Trace | null {
    if (this.result != null || this.writes != null) return null;
    if (this.a != null && (this.request != request || this.a != a || this.b != b)) return null;
    this.request = request;
    this.a = a;
    this.b = b;
    const known = this.after(answer);
    if (known) return known;
    const next = lasting.make<Trace>();
    if (this.answer) {
      if (!this.others) this.others = newTable<Atom, Trace>(lasting);
      this.others!.set(answer, next);
    } else {
      this.answer = answer;
      this.next = next;
    }
    return next;
  }
}

const generation = memory.data(4, 4);

/** For when a function that the code may call has changed. */
export function forgetTraces(): void {
  store<u32>(generation, load<u32>(generation) + 1);
}

export function traceOf(code: Atom): Trace {
  const facts = factsOf(code);
  if (!facts.trace || changetype<Trace>(facts.trace).generation != load<u32>(generation)) {
    const root = lasting.make<Trace>();
    root.generation = load<u32>(generation);
    facts.trace = changetype<usize>(root);
  }
  return changetype<Trace>(facts.trace);
}
