/** Finds the inputs of all tasks of a datastore. */
import { EXPORT, exportCandidates, setValue, UNEXPORT } from "./assign";
import { Atom, intern, isTrue, Kind, literal, NONE } from "./atom";
import { findByte } from "./bytes";
import { Closures, newClosures } from "./closure";
import { newVec, Vec } from "./collections";
import { draft } from "./draft";
import { getFlag, getValue } from "./expand";
import { examine, Input, Survey } from "./inputs";
import { nameOf } from "./name";
import { inputOrder } from "./order";
import { Problem, refuse } from "./problem";
import { newStore, Store } from "./store";
import { listIn, TASKS } from "./tasks";
import { itemsOf } from "./text";

const EXCLUDED_FLAGS = literal("BB_SIGNATURE_EXCLUDE_FLAGS");
const FORCED_VALUES = literal("BB_HASH_CODEPARSER_VALS");
const YES = itemsOf(literal("y yes 1 true"));
const NO = itemsOf(literal("n no 0 false"));

/** The first fields are read by src/core/signature.ts. */
@unmanaged
export class Signature {
  tasks: Vec<Input>;
  exports: Vec<Input>;
  /** By name. */
  inputs: Vec<Input>;
  closures: Closures;
}

const runs = memory.data(4, 4);

export function flagSaysYes(data: Store, key: Atom, flag: Atom): bool {
  const value = getFlag(data, key, flag);
  if (value.kind != Kind.Text || value.length == 0) return isTrue(value);
  const mark = draft.length;
  for (let at = value.start; at < value.end; at++) draft.addByte(load<u8>(at) | 0x20);
  const lower = draft.finish(mark);
  if (!YES.has(lower) && !NO.has(lower)) refuse<Atom, Atom>(Problem.NotBoolean, key, value);
  return YES.has(lower);
}

function forCode(data: Store): Store {
  const forced = itemsOf(getValue(data, FORCED_VALUES));
  const copy = newStore(data);
  for (let index = 0; index < forced.length; index++) {
    const entry = forced.at(index);
    const equals = findByte(entry.start, entry.end, 0x3d);
    if (equals == entry.end) refuse<Atom, i32>(Problem.BadForcedValue, entry, 0);
    setValue(copy, intern(entry.start, equals), intern(equals + 1, entry.end), false);
  }
  return copy;
}

export function newSurvey(data: Store, ignored: Atom): Survey {
  const arena = data.arena;
  const survey = arena.make<Survey>();
  survey.run = load<u32>(runs) + 1;
  store<u32>(runs, survey.run);
  survey.arena = arena;
  survey.data = survey.forCode = data;
  survey.ignored = ignored;
  survey.excludedFlags = NONE;
  survey.exports = newVec<Atom>(arena);
  survey.inputs = newVec<Input>(arena);
  survey.references = newVec<Atom>(arena);
  survey.calls = newVec<Atom>(arena);
  survey.contains = newVec<Atom>(arena);
  const names = itemsOf(ignored);
  for (let index = 0; index < names.length; index++) nameOf(names.at(index)).ignoredBy = ignored;
  return survey;
}

export function excludeFlags(survey: Survey, list: Atom): void {
  survey.excludedFlags = list;
  const flags = itemsOf(list);
  for (let index = 0; index < flags.length; index++) nameOf(flags.at(index)).excludedBy = list;
}

function sortedInputs(survey: Survey): Vec<Input> {
  const inputs = survey.inputs;
  const names = newVec<Atom>(survey.arena);
  names.reserve(inputs.length);
  for (let index = 0; index < inputs.length; index++) names.push(inputs.at(index).name);
  inputOrder.sort(names);
  for (let rank = 0; rank < names.length; rank++) {
    const input = survey.inputFor(names.at(rank));
    input.rank = rank;
    inputs.put(rank, input);
  }
  return inputs;
}

/**
 * Examines the inputs from `first` on, and all that they lead to. The order shows in hashes: when BitBake examines a
 * variable that nothing has read since the last write, it remembers the value without the variable's filter, and gives
 * that to whatever reads it next. So a multilib's `do_package` depends on the variables of packages under their old names.
 */
function examineInOrder(survey: Survey, signature: Signature, first: i32): void {
  const data = survey.data;
  for (let index = first; index < survey.inputs.length; index++) {
    const input = survey.inputs.at(index);
    const writes = data.writes;
    examine(survey, input);
    if (data.hasFilters && data.writes != writes) data.results = 0;
    if (!input.takesExports) continue;
    for (let which = signature.exports.length; which < survey.exports.length; which++) {
      signature.exports.push(survey.inputFor(survey.exports.at(which)));
    }
  }
}

/** `ignored` is the list of variables that no hash depends on. */
export function computeSignature(data: Store, ignored: Atom): Signature {
  const arena = data.arena;
  const survey = newSurvey(data, ignored);
  for (let index = 0; index < exportCandidates.length; index++) {
    const key = exportCandidates.at(index);
    if (survey.isIgnored(key) || !flagSaysYes(data, key, EXPORT) || flagSaysYes(data, key, UNEXPORT)) continue;
    survey.exports.push(key);
  }
  excludeFlags(survey, getValue(data, EXCLUDED_FLAGS));
  survey.forCode = forCode(data);

  const signature = arena.make<Signature>();
  signature.tasks = newVec<Input>(arena);
  signature.exports = newVec<Input>(arena);
  const tasks = itemsOf(listIn(data, TASKS));
  if (data.hasFilters) data.results = 0;
  for (let index = 0; index < tasks.length; index++) {
    const first = survey.inputs.length;
    signature.tasks.push(survey.inputFor(tasks.at(index)));
    examineInOrder(survey, signature, first);
  }
  if (data.hasFilters) data.results = 0;
  signature.inputs = sortedInputs(survey);
  signature.closures = newClosures(signature.inputs, signature.exports);
  data.signature = changetype<usize>(signature);
  return signature;
}
