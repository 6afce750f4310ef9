/**
 * Describes a configuration as a set of facets, so that two can be compared. A facet is a variable together with a
 * condition, and has a hash of all that the variable does under that condition.
 */
import { EXPORT, exportCandidates, steersOverrides, UNEXPORT } from "./assign";
import { Atom, compareAtoms, EMPTY, Kind, literal, NONE } from "./atom";
import { hashBytes } from "./bytes";
import { newVec, reversed, Vec } from "./collections";
import { draft } from "./draft";
import { asText } from "./inputs";
import { ALL_KEYS, mentionedNames } from "./keys";
import { configuredMethods } from "./methods";
import { Edit, nameOf, Pairs } from "./name";
import { distinct } from "./order";
import { Aspect, alternativesOf, aspectOf, findVariable, Store, Variable } from "./store";
import { itemsOf } from "./text";

/** The facet that every recipe depends on. */
const EVERYTHING = literal("\0everything");

function addValue(value: Atom): void {
  draft.addByte(value.kind);
  draft.addItem(value.kind == Kind.Object ? asText(value, false) : value);
}

/** Closes the facet whose description is in the draft: four words, of which the last two are its hash. */
function addFacet(facets: Vec<usize>, mark: u32, key: Atom, condition: Atom): void {
  const hash = hashBytes(draft.data + mark, draft.length - mark);
  draft.length = mark;
  facets.push(changetype<usize>(key));
  facets.push(changetype<usize>(condition));
  facets.push(u32(hash));
  facets.push(u32(hash >> 32));
}

function addConditional(data: Store, facets: Vec<usize>, key: Atom, kind: i32, pairs: Pairs | null): void {
  let position = 0;
  for (let pair = reversed<Atom, Atom>(data.arena, pairs); pair; pair = pair!.next) {
    // The order of edits matters, and that of alternatives does not.
    if (kind != Edit.None) position++;
    if (pair.second.length == 0) continue;
    const mark = draft.length;
    draft.addByte(kind);
    draft.addNumber(position);
    addValue(pair.first);
    addFacet(facets, mark, key, pair.second);
  }
}

function describeVariable(variable: Variable): void {
  draft.addByte(u32(variable.isEmpty));
  if (variable.content) addValue(variable.content!);
  const flags = variable.flags;
  if (flags) for (let index = 0; index < flags.length; index++) addValue(flags.at(index));
  for (let edit = Edit.Append; edit < Edit.None; edit++) {
    draft.addByte(edit);
    for (let pair = variable.edits(edit); pair; pair = pair!.next) if (pair.second == EMPTY) addValue(pair.first);
  }
}

export function facetsOf(data: Store, ignored: Atom): Vec<usize> {
  const facets = newVec<usize>(data.arena);
  const unwanted = itemsOf(ignored);
  const keys = distinct(mentionedNames(data));
  const mark = draft.length;
  for (let index = 0; index < keys.length; index++) {
    const key = keys.at(index);
    if (unwanted.has(key)) continue;
    const variable = findVariable(data, key);
    const isSteering = steersOverrides(data, key);
    const filter = aspectOf(data, key, Aspect.Filter);
    draft.addByte(u32(isSteering));
    if (filter) addValue(changetype<Atom>(filter));
    if (variable) describeVariable(variable);
    if (variable || isSteering || filter) addFacet(facets, mark, key, EMPTY);
    draft.length = mark;
    for (let edit = Edit.Append; variable && edit < Edit.None; edit++) {
      addConditional(data, facets, key, edit, variable.edits(edit));
    }
    addConditional(data, facets, key, Edit.None, alternativesOf(data, key));
  }

  for (let index = 0; index < keys.length; index++) if (!unwanted.has(keys.at(index))) draft.addItem(keys.at(index));
  addFacet(facets, mark, ALL_KEYS, EMPTY);

  // What a recipe is subject to without asking for it by name: exports, keys to expand, filters and `def`s.
  const exported = exportCandidates.copy(data.arena).sort(compareAtoms);
  for (let index = 0; index < exported.length; index++) {
    const key = exported.at(index);
    const variable = findVariable(data, key);
    if (!variable || unwanted.has(key)) continue;
    if (variable.flagOrDefault(EXPORT) || variable.flagOrDefault(UNEXPORT)) draft.addItem(key);
  }
  for (let index = 0; index < keys.length; index++) {
    const key = keys.at(index);
    if (key.hasReference) draft.addItem(key);
    if (nameOf(key).hasFilter) addValue(aspectOf(data, key, Aspect.Filter) ? key : NONE);
  }
  for (let index = 0; index < configuredMethods.length; index++) draft.addItem(configuredMethods.at(index).value);
  addFacet(facets, mark, EVERYTHING, EMPTY);
  return facets;
}
