/** Finds the references and the inline Python in a value. */
import { lasting } from "./arena";
import { Atom, intern } from "./atom";
import { findByte, findReference, isAlphanumeric } from "./bytes";
import { factsOf, Span } from "./facts";

const OPEN: u8 = 0x7b;
const CLOSE: u8 = 0x7d;

function isNameByte(byte: u32): bool {
  // Letters, digits and + - . / : _ ~
  return isAlphanumeric(byte) || byte == 0x5f || byte == 0x2b || byte - 0x2d < 3 || byte == 0x3a || byte == 0x7e;
}

/** For a `${` at `at`: the address after the reference, or 0 if it is none. */
function referenceEnd(at: usize, end: usize): usize {
  let to = at + 2;
  while (to < end && isNameByte(load<u8>(to))) to++;
  return to > at + 2 && to < end && load<u8>(to) == CLOSE ? to + 1 : 0;
}

/**
 * The same for inline Python. It stays on one line, and a `{` within it takes the next `}` for itself, with no nesting,
 * unless that leaves none to end the expression.
 */
function expressionEnd(at: usize, end: usize): usize {
  if (at + 3 >= end || load<u8>(at, 2) != 0x40) return 0;
  const lineEnd = findByte(at, end, 0x0a);
  let fallback: usize = 0;
  for (let to = at + 3; to < lineEnd; to++) {
    const byte = load<u8>(to);
    if (byte == CLOSE && to > at + 3) return to + 1;
    if (byte != OPEN) continue;
    to = findByte(to, lineEnd, CLOSE);
    if (to < lineEnd) fallback = to + 1;
  }
  return fallback;
}

function hasReference(start: usize, end: usize): bool {
  for (let at = findReference(start, end); at < end; at = findReference(at + 2, end)) {
    if (referenceEnd(at, end)) return true;
  }
  return false;
}

function findSpans(text: Atom, isPython: bool): Span | null {
  const end = text.end;
  let first: Span | null = null;
  let last: Span | null = null;
  for (let at = findReference(text.start, end); at < end; ) {
    const to = isPython ? expressionEnd(at, end) : referenceEnd(at, end);
    // Code that still holds a reference to an unset variable stays as it is.
    if (to && !(isPython && hasReference(at + 3, to - 1))) {
      const span = lasting.make<Span>();
      span.start = at;
      span.end = to;
      span.inner = intern(at + (isPython ? 3 : 2), to - 1);
      if (last) last.next = span;
      else first = span;
      last = span;
    }
    at = findReference(to ? to : at + 2, end);
  }
  return first;
}

export function referencesIn(text: Atom): Span | null {
  const facts = factsOf(text);
  if (!facts.knowsReferences) facts.references = findSpans(text, false);
  facts.knowsReferences = true;
  return facts.references;
}

export function expressionsIn(text: Atom): Span | null {
  const facts = factsOf(text);
  if (!facts.knowsExpressions) facts.expressions = findSpans(text, true);
  facts.knowsExpressions = true;
  return facts.expressions;
}
