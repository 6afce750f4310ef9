/** `addtask` and `deltask`, which the two series read differently. */
import { Atom, EMPTY, intern, literal } from "./atom";
import { begins, findByte, findLastLiteral, findLiteral, isAlphanumeric, skipSpace, skipWord, spaceAt } from "./bytes";
import { draft } from "./draft";
import { after } from "./grammar";
import { notice } from "./host";
import { Notice, Problem, refuse } from "./problem";
import { Feature, has } from "./settings";
import { Script, Verb } from "./statement";
import { includes, itemsOf } from "./text";

const BEFORE = literal("before");
const AFTER = literal("after");

/** Skips what Python's `\w` matches, taking all beyond ASCII but white space for letters. */
export function skipIdentifier(start: usize, end: usize): usize {
  let at = start;
  for (; at < end; at++) {
    const byte = load<u8>(at);
    if (!isAlphanumeric(byte) && byte != 0x5f && (byte < 0x80 || spaceAt(at))) break;
  }
  return at;
}

function warnIfRepeated(text: Atom, keyword: Atom): void {
  const words = itemsOf(text);
  let count = 0;
  for (let index = 0; index < words.length; index++) count += i32(words.at(index) == keyword);
  if (count > 1) notice(Notice.TaskKeywordRepeated, changetype<usize>(keyword), 0, 0, 0);
}

/** One task. Each keyword takes the text up to the last place where the other one stands, even within a word. */
function singleTask(script: Script, start: usize, end: usize): bool {
  const nameEnd = skipIdentifier(start, end);
  if (nameEnd == start) return false;
  let before = EMPTY;
  let later = EMPTY;
  let at = skipSpace(nameEnd, end);
  while (begins(at, end, "before") || begins(at, end, "after")) {
    const isBefore = load<u8>(at) == 0x62;
    const from = skipSpace(at + (isBefore ? 6 : 5), end);
    at = findLastLiteral(from, end, isBefore ? "after" : "before");
    if (isBefore) before = intern(from, at);
    else later = intern(from, at);
  }
  if (at < end && before == EMPTY && later == EMPTY) {
    notice(Notice.TaskTextIgnored, changetype<usize>(intern(nameEnd, end)), 0, 0, 0);
  }
  warnIfRepeated(intern(start, end), BEFORE);
  warnIfRepeated(intern(start, end), AFTER);
  script.add(Verb.AddTask, intern(start, nameEnd), later, before);
  return true;
}

/** All that follows the keyword `wanted`, up to each `other`. Keywords count only between plain spaces. */
function clauses(start: usize, end: usize, wanted: string, other: string): Atom {
  const mark = draft.length;
  for (let from = start; from < end; ) {
    const to = findLiteral(from, end, other);
    // Two clauses with the other keyword between them are joined with no space, as BitBake joins them.
    for (let at = findLiteral(from, to, wanted); at < to; ) {
      const next = findLiteral(at + wanted.length, to, wanted);
      draft.addSpan(at + wanted.length, next);
      if (next < to) draft.addByte(0x20);
      at = next;
    }
    from = to + other.length;
  }
  return draft.finish(mark);
}

function severalTasks(script: Script, start: usize, end: usize): void {
  const before = clauses(start, end, " before ", " after ");
  const later = clauses(start, end, " after ", " before ");
  const namesEnd = findLiteral(start, findLiteral(start, end, " before "), " after ");
  for (let from = start; from < namesEnd; from = skipSpace(skipWord(from, namesEnd), namesEnd)) {
    script.add(Verb.AddTask, intern(from, skipWord(from, namesEnd)), later, before);
  }
}

export function taskLine(script: Script, start: usize, end: usize): bool {
  const added = after(start, end, "addtask");
  const rest = added ? added : after(start, end, "deltask");
  if (!rest) return false;
  const textEnd = has(Feature.TaskLists) ? findByte(rest, end, 0x23) : end;
  if (!added) {
    script.add(Verb.DeleteTasks, EMPTY, intern(rest, textEnd));
    return true;
  }
  const text = intern(rest, end);
  if (includes(text, ":append_") || includes(text, ":prepend_") || includes(text, ":remove_")) {
    refuse<Atom, i32>(Problem.KeywordInTask, text, 0);
  }
  if (!has(Feature.TaskLists)) return singleTask(script, rest, end);
  severalTasks(script, rest, textEnd);
  return true;
}
