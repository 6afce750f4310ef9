/**
 * Runs anonymous functions. As with inline Python, one that has had the same answers before is not run again: the writes
 * that it made then are made again. Some functions load and convert the same large file for every recipe.
 */
import { ANONYMOUS_FUNCTIONS } from "./apply";
import { lasting } from "./arena";
import { steersOverrides } from "./assign";
import { Atom, Kind, NONE } from "./atom";
import { ANY_WRITE, catchUp, invalidate, Result } from "./cache";
import { newVec, Vec } from "./collections";
import { enter, Frame, leave, Role } from "./frames";
import { attemptReplay, callFunction, freeze } from "./host";
import { nameOf } from "./name";
import { write } from "./perform";
import { Request } from "./request";
import { alternativesOf, Store } from "./store";
import { listIn } from "./tasks";
import { itemsOf } from "./text";
import { Trace, traceOf, Write } from "./trace";

/** Whether a write can change no variable but the one that it names. */
function isContained(data: Store, change: Write): bool {
  const key = change.a;
  const isSimple = change.request >= Request.Set && change.request <= Request.PrependFlag;
  return isSimple && nameOf(key).root == key && !alternativesOf(data, key) && !steersOverrides(data, key);
}

/** A replay asks all its questions before it writes, which is right only if no write would have changed an answer. */
function areIndependent(data: Store, writes: Vec<Write>, lateReads: Result): bool {
  for (let index = 0; index < writes.length; index++) {
    const change = writes.at(index);
    if (!change.precedesRead) continue;
    if (!isContained(data, change)) return false;
    invalidate(data, change.a);
    invalidate(data, ANY_WRITE);
  }
  return lateReads.value != null;
}

function replayed(frame: Frame, root: Trace): Vec<Write> | null {
  const data = frame.data;
  const lateReads = data.arena.make<Result>();
  const writeCount = data.writes;
  lateReads.value = NONE;
  frame.lateReads = lateReads;
  const leaf = root.a ? changetype<Trace | null>(attemptReplay(data.handle, changetype<usize>(root))) : root;
  frame.lateReads = frame.reader = null;
  const writes = leaf ? leaf.writes : null;
  return writes != null && data.writes == writeCount && areIndependent(data, writes, lateReads) ? writes : null;
}

/** A Python object has to outlive its recipe, as a copy that nothing can change. Null if it cannot be copied. */
function lastingValue(value: Atom): Atom | null {
  return value.kind == Kind.Object ? changetype<Atom | null>(freeze(changetype<usize>(value))) : value;
}

function remember(leaf: Trace, made: Vec<Write>): void {
  const writes = newVec<Write>(lasting);
  for (let index = 0; index < made.length; index++) {
    const change = lasting.make<Write>();
    memory.copy(changetype<usize>(change), changetype<usize>(made.at(index)), offsetof<Write>());
    const b = lastingValue(change.b);
    const c = lastingValue(change.c);
    if (!b || !c) return;
    change.b = b;
    change.c = c;
    writes.push(change);
  }
  leaf.writes = writes;
}

function runFunction(data: Store, name: Atom): void {
  catchUp(data);
  const frame = enter(Role.Python, data, NONE, NONE);
  const definition = nameOf(name).definition;
  // Only a process that parses one recipe after another has anything to gain.
  const root = definition != null && data.arena != lasting ? traceOf(definition) : null;
  const writes = root ? replayed(frame, root) : null;
  if (writes) {
    for (let index = 0; index < writes.length; index++) {
      const change = writes.at(index);
      write(data, change.request, change.a, change.b, change.c);
    }
  } else {
    frame.trace = root;
    frame.writes = newVec<Write>(data.arena);
    callFunction(data.handle, changetype<usize>(name));
    const leaf = frame.trace;
    if (leaf != null && !leaf.a && !leaf.writes) remember(leaf, frame.writes!);
  }
  leave();
}

export function runAnonymousFunctions(data: Store): void {
  const names = itemsOf(listIn(data, ANONYMOUS_FUNCTIONS));
  for (let index = 0; index < names.length; index++) runFunction(data, names.at(index));
}
