/** What each variable, function and flag contributes to a signature: a text, and the names that it depends on. */
import { FUNC, PYTHON } from "./apply";
import { Arena, lasting } from "./arena";
import { Atom, compareAtoms, EMPTY, intern, isTrue, Kind, literal, NONE } from "./atom";
import { findByte } from "./bytes";
import { link, newVec, Vec } from "./collections";
import { draft, join, withFlag } from "./draft";
import { expandText, getFlag, getResult, getValue, usesOf } from "./expand";
import { factsOf } from "./facts";
import { describe } from "./host";
import { isKey } from "./keys";
import { Name, nameOf } from "./name";
import { distinct } from "./order";
import { Read } from "./request";
import { gather, gatherCode, pushItems, pythonCode, shellCommands } from "./scan";
import { findVariable, Store, Variable } from "./store";
import { itemsOf, replaceAll, splitAt, startsWith } from "./text";

const VARDEPS = literal("vardeps");
const VARDEPS_EXCLUDE = literal("vardepsexclude");
const VARDEP_VALUE = literal("vardepvalue");
const VARDEP_VALUE_EXCLUDE = literal("vardepvalueexclude");
const CALL_FLAGS = itemsOf(literal("prefuncs postfuncs exports"));

@unmanaged
export class Input {
  name: Atom;
  /** What is hashed. Only a flag's can be other than text. */
  value: Atom;
  depends: Vec<Input>;
  /** A shell function depends on every exported variable. Those are not in `depends`. */
  takesExports: bool;
  /** Its place among the sorted inputs, and its text in signature files; see sigdata.ts. */
  rank: i32;
  fragments: usize;
}

/** The work of finding the inputs of one datastore. */
@unmanaged
export class Survey {
  run: u32;
  arena: Arena;
  data: Store;
  /** The datastore in which functions are read, with `BB_HASH_CODEPARSER_VALS` applied. */
  forCode: Store;
  /** Lists whose members have been marked; see `Name`. */
  ignored: Atom;
  excludedFlags: Atom;
  exports: Vec<Atom>;
  /** All that have been met, in that order. */
  inputs: Vec<Input>;
  /** What the input at hand refers to, calls, tests and excludes. */
  references: Vec<Atom>;
  calls: Vec<Atom>;
  contains: Vec<Atom>;
  exclusions: Vec<Atom>;

  isIgnored(key: Atom): bool {
    return nameOf(key).ignoredBy == this.ignored;
  }

  inputFor(key: Atom): Input {
    const name = nameOf(key);
    if (name.inputRun != this.run) {
      const input = this.arena.make<Input>();
      input.name = key;
      name.input = changetype<usize>(input);
      name.inputRun = this.run;
      this.inputs.push(input);
    }
    return changetype<Input>(name.input);
  }
}

export function asText(value: Atom, isFalseEmpty: bool): Atom {
  if (value.kind == Kind.Text) return value;
  if (isFalseEmpty && !isTrue(value)) return EMPTY;
  const facts = factsOf(value);
  const isFixed = isFalseEmpty && value.kind == Kind.Frozen && !facts.wasThawed;
  if (isFixed && facts.description != null) return facts.description!;
  const text = changetype<Atom>(describe(changetype<usize>(value), isFalseEmpty));
  if (isFixed) facts.description = text;
  return text;
}

function holdsAll(words: Vec<Atom>, wanted: Vec<Atom>): bool {
  for (let index = 0; index < wanted.length; index++) if (!words.has(wanted.at(index))) return false;
  return true;
}

/** A `contains` test counts by its outcome, so that a change to the variable's other words changes no hash. */
function withTests(survey: Survey, value: Atom): Atom {
  const tests = survey.contains;
  if (tests.length == 0) return value;
  const keys = newVec<Atom>(survey.arena);
  for (let index = 0; index < tests.length; index += 2) keys.add(tests.at(index));
  keys.sort(compareAtoms);
  const mark = draft.length;
  draft.add(value);
  for (let which = 0; which < keys.length; which++) {
    const key = keys.at(which);
    if (survey.exclusions.has(key) || survey.isIgnored(key)) continue;
    const words = itemsOf(getValue(survey.data, key));
    const items = newVec<Atom>(survey.arena);
    for (let index = 0; index < tests.length; index += 2) if (tests.at(index) == key) items.push(tests.at(index + 1));
    distinct(items);
    for (let index = 0; index < items.length; index++) {
      draft.addByte(0x0a);
      draft.add(key);
      draft.addByte(0x7b);
      draft.add(items.at(index));
      draft.addLiteral(holdsAll(words, itemsOf(items.at(index))) ? "} = Set" : "} = Unset");
    }
  }
  tests.length = 0;
  return draft.finish(mark);
}

/** BitBake keeps the references of only the first `:remove` in sorted order, and the calls of none. */
function withRemovals(survey: Survey, text: Atom, removed: Vec<Atom>): Atom {
  const sorted = removed.copy(survey.arena).sort(compareAtoms);
  const lost = newVec<Atom>(survey.arena);
  let value = text;
  for (let index = 0; index < sorted.length; index++) {
    const uses = usesOf(survey.data, sorted.at(index));
    gather(uses, NONE, index == 0 ? survey.references : lost, lost, survey.contains);
    value = withTests(survey, join(value, "\n_remove of ", sorted.at(index)));
  }
  return value;
}

function expandedValue(survey: Survey, data: Store, key: Atom, isShell: bool): Atom {
  // See `examineInOrder` in signature.ts.
  const result = getResult(data, key, Read.Unfiltered);
  const removed = result.removed;
  const source = result.unexpanded;
  if (isShell && result.value!.kind == Kind.Text) pushItems(survey.calls, shellCommands(result.value!, key));
  gather(result.uses, key, survey.references, survey.calls, survey.contains);
  const value = withTests(survey, asText(source, true));
  return removed ? withRemovals(survey, value, removed) : value;
}

function functionValue(survey: Survey, input: Input, variable: Variable): Atom {
  const key = input.name;
  for (let index = 0; index < CALL_FLAGS.length; index++) {
    pushItems(survey.references, flagOf(survey, key, variable, CALL_FLAGS.at(index)));
  }
  const python = variable.flagOrDefault(PYTHON);
  input.takesExports = !python || !isTrue(python);
  if (input.takesExports) return expandedValue(survey, survey.forCode, key, true);
  const text = asText(getValue(survey.forCode, key, 0), true);
  gatherCode(pythonCode(text, key), survey.references, survey.calls, survey.contains);
  return withTests(survey, text);
}

function flagOf(survey: Survey, key: Atom, variable: Variable, flag: Atom): Atom {
  const value = variable.flagOrDefault(flag);
  return value ? expandText(survey.data, value, key, flag) : NONE;
}

function flagKey(key: Atom, flag: Atom): Atom {
  const name = nameOf(key);
  for (let known = name.flagged; known; known = known!.next) if (known.first == flag) return known.second;
  const made = withFlag(key, flag);
  name.flagged = link<Atom, Atom>(lasting, flag, made, name.flagged);
  return made;
}

function flaggedValue(survey: Survey, input: Input, variable: Variable, flags: Vec<Atom>): Atom {
  const key = input.name;
  survey.exclusions = itemsOf(flagOf(survey, key, variable, VARDEPS_EXCLUDE));
  pushItems(survey.references, flagOf(survey, key, variable, VARDEPS));
  for (let index = 0; survey.excludedFlags.length > 0 && index < flags.length; index += 2) {
    const strong = nameOf(flags.at(index)).strongFlag;
    const flag = strong ? strong : flags.at(index);
    const lead = load<u8>(flag.start);
    if (nameOf(flag).excludedBy == survey.excludedFlags || (!strong && (lead == 0x5f || lead == 0x3a))) continue;
    survey.references.push(flagKey(key, flag));
  }

  const func = variable.flagOrDefault(FUNC);
  let value: Atom;
  if (variable.flagOrDefault(VARDEP_VALUE)) value = flagOf(survey, key, variable, VARDEP_VALUE);
  else if (func && isTrue(func)) value = functionValue(survey, input, variable);
  else value = expandedValue(survey, survey.data, key, false);

  const unwanted = variable.flagOrDefault(VARDEP_VALUE_EXCLUDE);
  if (!unwanted || value.kind != Kind.Text) return value;
  const parts = splitAt(unwanted, 0x7c);
  for (let index = 0; index < parts.length; index++) {
    if (parts.at(index).length > 0) value = replaceAll(value, parts.at(index), EMPTY);
  }
  return value;
}

/** For a name of the form `NAME[flag]`. */
function flagValue(survey: Survey, key: Atom, name: Name): Atom {
  if (!name.flagOwner) {
    const open = findByte(key.start, key.end - 1, 0x5b);
    name.flagOwner = intern(key.start, open);
    name.flag = open < key.end - 1 ? intern(open + 1, findByte(open + 1, key.end - 1, 0x5b)) : EMPTY;
  }
  const owner = name.flagOwner!;
  const flag = name.flag!;
  if (flag == VARDEP_VALUE_EXCLUDE) return EMPTY;
  const value = getFlag(survey.data, owner, flag, 0);
  gather(usesOf(survey.data, value, owner, flag), key, survey.references, survey.calls, survey.contains);
  return value;
}

function contribution(survey: Survey, input: Input): Atom {
  const key = input.name;
  const name = nameOf(key);
  const library = name.library;
  if (library) {
    gatherCode(library, survey.references, survey.calls, survey.contains);
    return withTests(survey, name.libraryValue);
  }
  if (key.length > 0 && load<u8>(key.end - 1) == 0x5d) return flagValue(survey, key, name);
  const variable = findVariable(survey.data, key);
  const flags = variable ? variable.flags : null;
  return flags ? flaggedValue(survey, input, variable!, flags) : expandedValue(survey, survey.data, key, false);
}

export function examine(survey: Survey, input: Input): void {
  const references = survey.references;
  references.length = survey.calls.length = survey.contains.length = 0;
  survey.exclusions = itemsOf(EMPTY);
  input.value = contribution(survey, input);

  for (let index = 0; index < survey.calls.length; index++) {
    const called = survey.calls.at(index);
    if (nameOf(called).library || (isKey(survey.data, called) && !startsWith(called, "__"))) references.push(called);
  }
  const exclusions = survey.exclusions;
  let spellsOutExports = false;
  for (let index = 0; input.takesExports && index < exclusions.length; index++) {
    spellsOutExports = spellsOutExports || survey.exports.has(exclusions.at(index));
  }
  if (spellsOutExports) {
    input.takesExports = false;
    for (let index = 0; index < survey.exports.length; index++) references.push(survey.exports.at(index));
  }

  const depends = newVec<Input>(survey.arena);
  if (references.length > 0) depends.reserve(references.length);
  for (let index = 0; index < references.length; index++) {
    const key = references.at(index);
    if (!survey.isIgnored(key) && !exclusions.has(key)) depends.push(survey.inputFor(key));
  }
  input.depends = depends;
}
