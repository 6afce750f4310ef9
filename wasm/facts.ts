/** What has been worked out about a text. It holds in every datastore, so each fact is computed once. */
import { lasting } from "./arena";
import { Atom } from "./atom";
import { Vec } from "./collections";

/** A `${NAME}` or a `${@code}` within a text. */
@unmanaged
export class Span {
  start: usize;
  end: usize;
  inner: Atom;
  next: Span | null;
}

/** What Python code refers to. Each field is a list; `contains` has a variable and an item in turn. */
@unmanaged
export class Code {
  references: Atom;
  calls: Atom;
  contains: Atom;
}

@unmanaged
export class Facts {
  knowsReferences: bool;
  knowsExpressions: bool;
  references: Span | null;
  expressions: Span | null;
  items: Vec<Atom> | null;
  overrides: Vec<Atom> | null;
  /** The text read as Python, and as shell. */
  code: Code | null;
  commands: Atom | null;
  /** For a frozen object: its `str()`, which holds as long as Python has never had a copy. */
  description: Atom | null;
  wasThawed: bool;
  /** See trace.ts. */
  trace: usize;
}

export function factsOf(text: Atom): Facts {
  if (!text.facts) text.facts = lasting.take(offsetof<Facts>());
  return changetype<Facts>(text.facts);
}
