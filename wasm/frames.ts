/**
 * The expansions that are under way. AssemblyScript cannot catch, so the host throws through the core, and first calls
 * `unwind` to put the stack back as the catcher left it.
 */
import { Atom, Kind, NONE } from "./atom";
import { ANY_WRITE, addReader, Result, resultOf, Uses } from "./cache";
import { Vec } from "./collections";
import { draft } from "./draft";
import { Problem, refuse } from "./problem";
import { Store } from "./store";
import { Trace, Write } from "./trace";

export const DEPTH_LIMIT = 600;

export const enum Role {
  Expansion,
  /** Python, or the replay of a trace. The host may catch an error here. */
  Python,
  /** Reading `OVERRIDES`, which is no read of whatever needed them. */
  Overrides,
}

@unmanaged
export class Frame {
  role: Role;
  data: Store;
  /** For messages: the variable, its flag, and the text being expanded. */
  label: Atom;
  flag: Atom;
  text: Atom;
  /** The result that depends on what is read now. */
  reader: Result | null;
  uses: Uses | null;
  trace: Trace | null;
  /** For an anonymous function: what it has written, and the reader of what it asks after writing. */
  writes: Vec<Write> | null;
  lateReads: Result | null;
  draftLength: u32;
}

const frames = memory.data(offsetof<Frame>() * (DEPTH_LIMIT + 1), 8);

@unmanaged
class Stack {
  /** The frame at the bottom is an empty one that is never left. */
  top: Frame;
}

export const stack = changetype<Stack>(memory.data(offsetof<Stack>(), 8));
stack.top = changetype<Frame>(frames);

export function depth(): i32 {
  return i32((changetype<usize>(stack.top) - frames) / offsetof<Frame>());
}

export function frameAt(level: i32): Frame {
  return changetype<Frame>(frames + usize(level) * offsetof<Frame>());
}

export function enter(role: Role, data: Store, label: Atom, flag: Atom): Frame {
  const outer = stack.top;
  if (outer == frameAt(DEPTH_LIMIT)) refuse<i32, i32>(Problem.TooDeep, DEPTH_LIMIT, 0);
  const frame = changetype<Frame>(changetype<usize>(outer) + offsetof<Frame>());
  frame.role = role;
  frame.data = data;
  frame.label = label;
  frame.flag = flag;
  frame.text = NONE;
  frame.reader = outer.data == data && role != Role.Overrides ? outer.reader : null;
  frame.uses = null;
  frame.trace = null;
  frame.writes = null;
  frame.lateReads = null;
  frame.draftLength = draft.length;
  stack.top = frame;
  return frame;
}

export function leave(): void {
  stack.top = changetype<Frame>(changetype<usize>(stack.top) - offsetof<Frame>());
}

export function dependOn(data: Store, result: Result): void {
  const frame = stack.top;
  const reader = frame.reader;
  if (reader && frame.data == data) addReader(data, result, reader);
}

export function watch(data: Store, key: Atom): void {
  if (stack.top.reader) dependOn(data, resultOf(data, key));
}

/** The running code has done more than read its datastore, so it must run again after any write. */
export function markImpure(): void {
  const frame = stack.top;
  frame.trace = null;
  watch(frame.data, ANY_WRITE);
}

/** Notes a question that came from outside the core, and its answer. */
export function noteAnswer(data: Store, request: i32, a: Atom, b: Atom, answer: Atom): void {
  const frame = stack.top;
  const trace = frame.trace;
  if (frame.data != data || answer.kind == Kind.Object || answer.kind == Kind.Frozen) {
    markImpure();
  } else if (trace) {
    frame.trace = trace.extend(request, a, b, answer);
    const writes = frame.writes;
    for (let index = writes ? writes.length - 1 : -1; index >= 0; index--) {
      trace.isLate = true;
      if (writes!.at(index).precedesRead) break;
      writes!.at(index).precedesRead = true;
    }
  }
}

/** Notes a write that came from outside the core. Inline Python that writes is impure. */
export function noteChange(data: Store, request: i32, a: Atom, b: Atom, c: Atom): void {
  const frame = stack.top;
  const writes = frame.writes;
  if (!writes || frame.data != data) {
    markImpure();
  } else if (frame.trace) {
    const change = data.arena.make<Write>();
    change.request = request;
    change.a = a;
    change.b = b;
    change.c = c;
    writes.push(change);
  }
}

/** Leaves the frames above the innermost Python, after leaving `count` frames whatever they are. */
export function unwind(count: i32): void {
  for (let left = 0; depth() > 0 && (left < count || stack.top.role != Role.Python); left++) {
    if (stack.top.role == Role.Overrides) stack.top.data.overrides = null;
    leave();
  }
  draft.length = stack.top.draftLength;
  markImpure();
}
