/** The core's exports. A datastore is named by its handle, and everything else by its address. */
import { runAnonymousFunctions } from "./anonymous";
import { applyScript } from "./apply";
import { heapTop } from "./arena";
import { exportCandidates } from "./assign";
import { Atom, intern, Kind, NONE } from "./atom";
import { link, newVec, Vec } from "./collections";
import { draft } from "./draft";
import { activeOverrides, listedValue, replay, usesOf } from "./expand";
import { Code } from "./facts";
import { facetsOf } from "./fingerprint";
import { examine, Input } from "./inputs";
import { expandKeys, keysWithFlag, overriddenKeys } from "./keys";
import { nameOf, Pairs } from "./name";
import { distinct } from "./order";
import { performOn } from "./perform";
import { place } from "./problem";
import { newReadLog } from "./readlog";
import { gather, newCode, pushItems } from "./scan";
import { settings } from "./settings";
import { computeSignature, excludeFlags, newSurvey } from "./signature";
import { Script } from "./statement";
import { forgetAllResults, newStore, storeOf } from "./store";
import { listIn, tabulateTasks } from "./tasks";
import { listHas, listOf } from "./text";
import { Trace } from "./trace";

export { layOutInputs, writeTask } from "./basehash";
export { depth, frameAt, markImpure, unwind } from "./frames";
export { lex } from "./lexer";
export { doubtMethod, forgetMethods, restoreMethods } from "./methods";

export { shellCommands } from "./scan";
export { writeSigdata } from "./sigdata";
export { beginPassingStores, dropPassingStores } from "./store";
export { forgetTraces } from "./trace";
export { heapTop, newCode };

export function configure(features: i32, trustsPython: bool): void {
  settings.features = features;
  settings.trustsPython = trustsPython;
}

export function none(): Atom {
  return NONE;
}

export function placeAddress(): usize {
  return changetype<usize>(place);
}

/** Room for the host to write a text into, at the end of the draft. */
export function reserve(size: u32): usize {
  const address = draft.extend(size);
  draft.length -= size;
  return address;
}

export function internReserved(size: u32, kind: Kind): Atom {
  return intern(draft.data + draft.length, draft.data + draft.length + size, kind);
}

export function startReadLog(): Vec<usize> {
  forgetAllResults();
  return newReadLog();
}

export function createStore(): i32 {
  return newStore(null).handle;
}

export function setTracking(handle: i32, isTracking: bool): void {
  storeOf(handle).isTracking = isTracking;
}

export function perform(handle: i32, request: i32, a: Atom, b: Atom, c: Atom): Atom {
  return performOn(storeOf(handle), request, a, b, c);
}

export function replayTrace(handle: i32, trace: Trace): Trace | null {
  return replay(storeOf(handle), trace);
}

export function apply(handle: i32, script: Script): void {
  applyScript(storeOf(handle), script);
}

export function runAnonymous(handle: i32): void {
  runAnonymousFunctions(storeOf(handle));
}

export function expandKeysOf(handle: i32, reading: i32): void {
  expandKeys(storeOf(handle), storeOf(reading));
}

export function overridesOf(handle: i32): Atom {
  return listOf(activeOverrides(storeOf(handle)));
}

export function overriddenOf(handle: i32): Atom {
  return listOf(overriddenKeys(storeOf(handle)));
}

export function flaggedOf(handle: i32, flag: Atom): Atom {
  return listOf(keysWithFlag(storeOf(handle), flag));
}

export function listedValueOf(handle: i32, key: Atom): Atom {
  return listedValue(storeOf(handle), key);
}

export function hasItem(handle: i32, key: Atom, item: Atom): bool {
  return listHas(listIn(storeOf(handle), key), item);
}

export function tabulate(handle: i32, tasks: Atom): void {
  tabulateTasks(storeOf(handle), tasks);
}

export function markObsolete(key: Atom, fate: Atom): void {
  nameOf(key).obsolete = fate;
}

export function defineLibraryFunction(key: Atom, code: Code | null, value: Atom): void {
  nameOf(key).library = code;
  nameOf(key).libraryValue = value;
}

export function exportCandidateList(): Atom {
  return listOf(exportCandidates);
}

/** What expanding a text refers to. */
export function referencesOf(handle: i32, text: Atom, label: Atom): Code {
  const data = storeOf(handle);
  const references = newVec<Atom>(data.arena);
  const calls = newVec<Atom>(data.arena);
  const contains = newVec<Atom>(data.arena);
  gather(usesOf(data, text, label), label, references, calls, contains);
  return newCode(listOf(distinct(references)), listOf(distinct(calls)), listOf(contains));
}

/** Notes a search for a file: the path found, or NONE, and the list of all paths tried. Says if it was found before. */
export function addFiles(handle: i32, found: Atom, tried: Atom): bool {
  const data = storeOf(handle);
  let isKnown = false;
  for (let entry = data.files; entry && found != NONE; entry = entry!.next) isKnown = isKnown || entry.first == found;
  data.files = link<Atom, Atom>(data.arena, found, tried, data.files);
  return isKnown;
}

export function filesOf(handle: i32, ofConfiguration: bool): Pairs | null {
  return ofConfiguration ? storeOf(handle).configurationFiles : storeOf(handle).files;
}

/** The files noted so far become those of the configuration. */
export function sealFiles(handle: i32): void {
  const data = storeOf(handle);
  data.configurationFiles = data.files;
  data.files = null;
}

export function sign(handle: i32, ignored: Atom): usize {
  return changetype<usize>(computeSignature(storeOf(handle), ignored));
}

export function signatureOf(handle: i32): usize {
  return storeOf(handle).signature;
}

/** One input, outside any signature. */
export function inputOf(handle: i32, key: Atom, ignored: Atom, excludedFlags: Atom, exported: Atom): Input {
  const survey = newSurvey(storeOf(handle), ignored);
  excludeFlags(survey, excludedFlags);
  pushItems(survey.exports, exported);
  const input = survey.inputFor(key);
  examine(survey, input);
  if (survey.data.hasFilters) survey.data.results = 0;
  return input;
}

export function facets(handle: i32, ignored: Atom): Vec<usize> {
  return facetsOf(storeOf(handle), ignored);
}

/** For when what inline Python returned may no longer hold. */
export function forgetResults(handle: i32): void {
  storeOf(handle).results = 0;
}
