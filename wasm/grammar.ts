/** The statements of one logical line that any file may hold. A line runs from `start` to `end`, with no trailing space. */
import { Atom, intern, NONE } from "./atom";
import { begins, findByte, isAlphanumeric, isAmong, skipName, skipSpace } from "./bytes";
import { notice } from "./host";
import { weakFlagFor } from "./name";
import { Notice, Problem, refuse } from "./problem";
import { Feature, has } from "./settings";
import { Script, Trait, Verb } from "./statement";
import { WEAK_DEFAULT } from "./store";

const NAME = "_-+.${}/~";
const KEY = "_-+.${}/~:";

/** The start of what follows a keyword and its white space, or 0. */
export function after(start: usize, end: usize, keyword: string): usize {
  if (!begins(start, end, keyword)) return 0;
  const rest = skipSpace(start + keyword.length, end);
  return rest > start + keyword.length && rest < end ? rest : 0;
}

/** For a `[` at `at`: the address of the `]` that closes a flag's name, or 0. */
function flagEnd(at: usize, end: usize, allowsSlash: bool): usize {
  if (at >= end || load<u8>(at) != 0x5b || skipName(at + 1, end, "_-+.") == at + 1) return 0;
  const close = skipName(at + 1, end, allowsSlash ? "_-+.@/" : "_-+.@");
  return close < end && load<u8>(close) == 0x5d ? close : 0;
}

function operatorOf(verb: Verb): string {
  if (verb == Verb.SetIfUnset) return "?=";
  if (verb == Verb.SetWeak) return "??=";
  if (verb == Verb.SetNow) return ":=";
  if (verb == Verb.AppendWord) return "+=";
  if (verb == Verb.PrependWord) return "=+";
  if (verb == Verb.AppendText) return ".=";
  return verb == Verb.PrependText ? "=." : "=";
}

/** Whether the rest of the line is one quoted value. Exactly three quotes are taken to be a slip. */
function isQuoted(start: usize, end: usize): bool {
  const quote = load<u8>(start);
  if (start + 2 > end || (quote != 0x22 && quote != 0x27) || load<u8>(end - 1) != quote) return false;
  const second = findByte(start + 1, end, quote);
  return second == end - 1 || findByte(second + 1, end, quote) != end - 1;
}

/** Reads all that follows a variable's name, if the name ends at `nameEnd`. */
function assignmentAt(script: Script, line: usize, nameStart: usize, nameEnd: usize, end: usize): bool {
  const close = flagEnd(nameEnd, end, has(Feature.SlashInFlags));
  const gap = close ? close + 1 : nameEnd;
  const operator = skipSpace(gap, end);
  for (let verb = Verb.Set; verb <= Verb.PrependText; verb++) {
    if (!begins(operator, end, operatorOf(verb))) continue;
    const operatorEnd = operator + operatorOf(verb).length;
    const quote = skipSpace(operatorEnd, end);
    if (!isQuoted(quote, end)) continue;

    if (nameStart == nameEnd) refuse<Atom, i32>(Problem.EmptyName, intern(line, end), 0);
    if (has(Feature.WarnTightAssignments) && (operator == gap || quote == operatorEnd)) {
      notice(Notice.TightAssignment, changetype<usize>(intern(line, end)), 0, 0, 0);
    }
    let flag = close ? intern(nameEnd + 1, close) : NONE;
    if (verb == Verb.SetWeak && !close) flag = WEAK_DEFAULT;
    else if (verb == Verb.SetWeak && has(Feature.WeakFlagDefaults)) flag = weakFlagFor(flag);
    const statement = script.add(verb, intern(nameStart, nameEnd), intern(quote + 1, end - 1), flag);
    if (nameStart > line) statement.traits = Trait.Exported;
    return true;
  }
  return false;
}

/** A name may hold `+`, `.` and `:`, which also begin operators. The shortest name that works is the one. */
function assignment(script: Script, line: usize, start: usize, end: usize): bool {
  for (let at = has(Feature.WarnTightAssignments) ? start : start + 1; at < end; at++) {
    if (at > start && !isAlphanumeric(load<u8>(at - 1)) && !isAmong(load<u8>(at - 1), KEY)) return false;
    if (!isAlphanumeric(load<u8>(at)) && load<u8>(at) != 0x5f && assignmentAt(script, line, start, at, end))
      return true;
  }
  return false;
}

export function directive(script: Script, start: usize, end: usize, keyword: string, verb: Verb): bool {
  const rest = after(start, end, keyword);
  if (rest) script.add(verb, script.className, intern(rest, end));
  return rest != 0;
}

function unset(script: Script, start: usize, end: usize): bool {
  const nameEnd = skipName(start, end, NAME);
  const close = flagEnd(nameEnd, end, false);
  if (nameEnd == start || (nameEnd < end && (close != end - 1 || close < nameEnd + 3))) return false;
  script.add(Verb.Unset, intern(start, nameEnd), NONE, close ? intern(nameEnd + 1, close) : NONE);
  return true;
}

export function configurationLine(script: Script, start: usize, end: usize): void {
  const exported = after(start, end, "export");
  if ((exported && assignment(script, start, exported, end)) || assignment(script, start, start, end)) return;
  if (directive(script, start, end, "include", Verb.Include)) return;
  if (directive(script, start, end, "require", Verb.Require)) return;
  if (directive(script, start, end, "addpylib", Verb.AddLibrary)) return;
  if (has(Feature.Fragments) && directive(script, start, end, "include_all", Verb.IncludeAll)) return;
  if (has(Feature.Fragments) && directive(script, start, end, "addfragments", Verb.AddFragments)) return;
  if (exported && skipName(exported, end, NAME) == end) {
    script.add(Verb.Export, intern(exported, end), NONE);
    return;
  }
  const unwanted = after(start, end, "unset");
  if (!unwanted || !unset(script, unwanted, end)) refuse<Atom, i32>(Problem.UnparsedLine, intern(start, end), 0);
}
