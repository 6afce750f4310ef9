/** Reading a datastore. Values, overrides and inline Python need each other, so they are all here. */
import { Atom, EMPTY, FALSE, isTrue, Kind, literal, NO_ITEMS, NONE, TRUE } from "./atom";
import { sameBytes, skipSpace, skipWord } from "./bytes";
import { ANY_WRITE, addReader, catchUp, invalidate, Result, resultOf, THE_OVERRIDES, Uses } from "./cache";
import { link, newVec, Vec } from "./collections";
import { chooseAlternative, compose, holds, ownValue } from "./compose";
import { draft } from "./draft";
import { Span } from "./facts";
import { dependOn, enter, Frame, leave, markImpure, Role, stack, watch } from "./frames";
import { applyFilter, attemptReplay, evaluate, notice } from "./host";
import { nameOf } from "./name";
import { Notice, Problem, refuse } from "./problem";
import { logAllConditions, logRead } from "./readlog";
import { Read, Request } from "./request";
import { settings } from "./settings";
import { expressionsIn, referencesIn } from "./spans";
import { Aspect, alternativesOf, aspectOf, findVariable, Store } from "./store";
import { itemsOf, overridesIn } from "./text";
import { Trace, traceOf } from "./trace";

export const OVERRIDES = literal("OVERRIDES");
const OVERRIDE_ROUNDS = 5;
/** A text that is still changing after this many passes is one that Python rewrites for ever. */
const PASS_LIMIT = 1000;

/** `OVERRIDES` may itself depend on overrides. It is read with none, and then with the last result until that holds. */
export function activeOverrides(data: Store): Vec<Atom> {
  if (!data.overrides) {
    enter(Role.Overrides, data, NONE, NONE);
    data.overrides = itemsOf(NO_ITEMS);
    let previous = NONE;
    for (let round = 0; ; round++) {
      invalidate(data, THE_OVERRIDES);
      const value = expandVariable(data, OVERRIDES, 0).value!;
      const current = value == NONE ? EMPTY : value;
      if (current == previous) break;
      if (round == OVERRIDE_ROUNDS) refuse<Atom, Atom>(Problem.UnstableOverrides, previous, current);
      const overrides = overridesIn(current);
      for (let index = 0; index < overrides.length; index++) logRead(overrides.at(index));
      data.overrides = overrides;
      previous = current;
    }
    data.overrides = overridesIn(previous);
    leave();
  }
  watch(data, THE_OVERRIDES);
  return data.overrides!;
}

function unexpanded(data: Store, key: Atom, mode: i32): Atom {
  const variable = findVariable(data, key);
  const takesWeak = !(mode & Read.NoWeakDefault);
  const isPlain = mode & Read.Parsing || ((!variable || !variable.hasEdits) && !alternativesOf(data, key));
  if (isPlain) return ownValue(data, variable, takesWeak);
  activeOverrides(data);
  return compose(data, key, takesWeak);
}

function substituteReferences(frame: Frame, text: Atom): Atom {
  const references = referencesIn(text);
  if (!references) return text;
  const data = frame.data;
  frame.uses = link<Span | null, Atom | null>(data.arena, references, null, frame.uses);
  const mark = draft.length;
  let from = text.start;
  for (let span: Span | null = references; span; span = span.next) {
    const key = span.inner;
    if (key == frame.label && frame.flag == NONE) refuse<Atom, i32>(Problem.SelfReference, key, 0);
    const value = expandVariable(data, key, 0).value!;
    if (value == NONE) continue;
    if (value.kind != Kind.Text) refuse<Atom, Atom>(Problem.NotText, key, value);
    if (span.start == text.start && span.end == text.end) return value;
    draft.addSpan(from, span.start);
    draft.add(value);
    from = span.end;
  }
  if (from == text.start) return text;
  draft.addSpan(from, text.end);
  return draft.finish(mark);
}

/** Follows earlier runs of some code for as long as the datastore gives the same answers. */
export function replay(data: Store, root: Trace): Trace | null {
  const frame = stack.top;
  let trace: Trace | null = root;
  while (trace && trace.a) {
    if (trace.isLate) frame.reader = frame.lateReads;
    trace = trace.after(answer(data, trace.request, trace.a!, trace.b));
  }
  return trace;
}

/** NONE for code that has an unterminated string: its `}` stood within the string, and the text stays as it is. */
function runPython(outer: Frame, code: Atom): Atom {
  const data = outer.data;
  const frame = enter(Role.Python, data, outer.label, outer.flag);
  const root = settings.trustsPython ? traceOf(code) : null;
  const known = root && root.a ? changetype<Trace | null>(attemptReplay(data.handle, changetype<usize>(root))) : root;
  let value = known ? known.result : null;
  if (!value) {
    frame.trace = root;
    value = changetype<Atom>(evaluate(data.handle, changetype<usize>(code), changetype<usize>(outer.label)));
    const leaf = frame.trace;
    if (leaf && !leaf.a) leaf.result = value;
    else markImpure();
  }
  leave();
  return value;
}

function substitutePython(frame: Frame, text: Atom): Atom {
  const expressions = text.hasReference ? expressionsIn(text) : null;
  if (!expressions) return text;
  const mark = draft.length;
  let from = text.start;
  for (let span: Span | null = expressions; span; span = span.next) {
    const value = runPython(frame, span.inner);
    if (value == NONE) {
      draft.length = mark;
      return text;
    }
    frame.uses = link<Span | null, Atom | null>(frame.data.arena, null, span.inner, frame.uses);
    draft.addSpan(from, span.start);
    draft.add(value);
    from = span.end;
  }
  draft.addSpan(from, text.end);
  return draft.finish(mark);
}

function expandIn(frame: Frame, source: Atom): Atom {
  let text = source;
  for (let pass = 0; text.hasReference; pass++) {
    if (pass == PASS_LIMIT) refuse<i32, i32>(Problem.TooDeep, PASS_LIMIT, 0);
    const before = text;
    frame.text = text;
    text = substituteReferences(frame, text);
    frame.text = text;
    text = substitutePython(frame, text);
    if (text == before) break;
  }
  return text;
}

export function expandText(data: Store, text: Atom, label: Atom = NONE, flag: Atom = NONE): Atom {
  if (!text.hasReference) return text;
  catchUp(data);
  const value = expandIn(enter(Role.Expansion, data, label, flag), text);
  leave();
  return value;
}

/** What expanding a text refers to. */
export function usesOf(data: Store, text: Atom, label: Atom = NONE, flag: Atom = NONE): Uses | null {
  if (!text.hasReference) return null;
  catchUp(data);
  const frame = enter(Role.Expansion, data, label, flag);
  expandIn(frame, text);
  leave();
  return frame.uses;
}

/** The `:remove`s that apply: the variable's own, and those that took something out of its chosen alternative. */
function removalsOf(data: Store, key: Atom): Vec<Atom> | null {
  let removals: Vec<Atom> | null = null;
  const alternatives = alternativesOf(data, key);
  const chosen = alternatives ? chooseAlternative(data, alternatives, activeOverrides(data)) : null;
  if (chosen && removalsOf(data, chosen)) {
    const inherited = expandVariable(data, chosen, 0).removed;
    if (inherited) removals = inherited.copy(data.arena);
  }
  const variable = findVariable(data, key);
  for (let edit = variable ? variable.removes : null; edit; edit = edit!.next) {
    if (!holds(edit.second, activeOverrides(data))) continue;
    if (!removals) removals = newVec<Atom>(data.arena);
    removals.add(edit.first);
  }
  return removals;
}

function hasWord(words: Vec<Atom>, start: usize, end: usize): bool {
  for (let index = 0; index < words.length; index++) {
    const word = words.at(index);
    if (word.length == u32(end - start) && sameBytes(word.start, start, word.length)) return true;
  }
  return false;
}

/** All white space stays. */
function applyRemovals(data: Store, result: Result, value: Atom, removals: Vec<Atom>): Atom {
  const unwanted = newVec<Vec<Atom>>(data.arena);
  for (let index = 0; index < removals.length; index++) unwanted.push(itemsOf(expandText(data, removals.at(index))));
  const removed = newVec<Atom>(data.arena);
  const mark = draft.length;
  for (let from = value.start; from < value.end; ) {
    const start = skipSpace(from, value.end);
    const end = skipWord(start, value.end);
    let isKept = true;
    for (let index = 0; index < removals.length; index++) {
      if (!hasWord(unwanted.at(index), start, end)) continue;
      removed.add(removals.at(index));
      isKept = false;
    }
    draft.addSpan(from, isKept ? end : start);
    from = end;
  }
  result.removed = removed;
  return draft.finish(mark);
}

function filtered(data: Store, key: Atom, value: Atom): Atom {
  const root = nameOf(key).root;
  if (!nameOf(root).hasFilter || !isTrue(value)) return value;
  const filter = aspectOf(data, root, Aspect.Filter);
  return filter ? changetype<Atom>(applyFilter(changetype<usize>(value), filter)) : value;
}

function compute(data: Store, key: Atom, mode: i32, result: Result): Result {
  const frame = enter(Role.Expansion, data, key, NONE);
  const writes = data.writes;
  frame.reader = result;
  const source = unexpanded(data, key, mode);
  let value = expandIn(frame, source);
  result.removed = null;
  if (value.kind == Kind.Text && value.length > 0 && !(mode & Read.Parsing)) {
    const removals = removalsOf(data, key);
    if (removals) value = applyRemovals(data, result, value, removals);
  }
  result.value = mode & Read.Unfiltered ? value : filtered(data, key, value);
  result.unexpanded = source;
  result.uses = frame.uses;
  if (data.writes != writes) addReader(data, resultOf(data, ANY_WRITE), result);
  leave();
  return result;
}

function expandVariable(data: Store, key: Atom, mode: i32): Result {
  const result = resultOf(data, key);
  if (!result.value) compute(data, key, mode, result);
  dependOn(data, result);
  return result;
}

/** `mode` counts only if the result is not known yet, and then stays in it. */
export function getResult(data: Store, key: Atom, mode: i32): Result {
  catchUp(data);
  return expandVariable(data, key, mode);
}

export function getValue(data: Store, key: Atom, mode: i32 = Read.Expanded): Atom {
  if (mode == Read.Expanded) return getResult(data, key, 0).value!;
  catchUp(data);
  watch(data, key);
  if (!(mode & Read.Expanded)) return unexpanded(data, key, mode);
  const result = compute(data, key, mode, data.arena.make<Result>());
  dependOn(data, result);
  return result.value!;
}

/**
 * The value in a listing of all variables. BitBake has just read the variable that a key stands in for, and then still
 * holds the key's own value as it was before the filter.
 */
export function listedValue(data: Store, key: Atom): Atom {
  const name = nameOf(key);
  for (let entry = nameOf(name.root).hasFilter ? name.standsFor : null; entry; entry = entry!.next) {
    const chosen = chooseAlternative(data, alternativesOf(data, entry.first), activeOverrides(data));
    if (chosen == key) return getValue(data, key, Read.Expanded | Read.Unfiltered);
  }
  return getValue(data, key);
}

export function getFlag(data: Store, key: Atom, flag: Atom, mode: i32 = Read.Expanded): Atom {
  if (flag.length == 0) notice(Notice.EmptyFlag, changetype<usize>(key), 0, 0, 0);
  watch(data, key);
  const variable = findVariable(data, key);
  if (!variable) return NONE;
  const value = mode & Read.NoWeakDefault ? variable.flag(flag) : variable.flagOrDefault(flag);
  if (!value) return NONE;
  return mode & Read.Expanded ? expandText(data, value, key, flag) : value;
}

/** The names of all flags, internal ones too. */
function flagNames(data: Store, key: Atom): Atom {
  watch(data, key);
  const variable = findVariable(data, key);
  const flags = variable ? variable.flags : null;
  const mark = draft.length;
  if (flags) for (let index = 0; index < flags.length; index += 2) draft.addItem(flags.at(index));
  return draft.finish(mark, Kind.List);
}

/** Answers a request that only reads. */
export function answer(data: Store, request: i32, a: Atom, b: Atom): Atom {
  if (request < Request.GetFlag) return getValue(data, a, request);
  if (request < Request.Expand) return getFlag(data, a, b, request - Request.GetFlag);
  if (request == Request.Expand) return expandText(data, a, b);
  if (request == Request.Flags) return flagNames(data, a);
  watch(data, a);
  logAllConditions(a);
  return alternativesOf(data, a) ? TRUE : FALSE;
}
