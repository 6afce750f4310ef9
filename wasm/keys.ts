/** Operations on the set of keys: listing, renaming, and expanding the keys that hold references. */
import { addEdit, deleteVariable, offer, putValue, setValue } from "./assign";
import { Atom, Kind, literal, NONE } from "./atom";
import { newVec, reversed, Vec } from "./collections";
import { holds } from "./compose";
import { draft, join } from "./draft";
import { activeOverrides, expandText, getValue } from "./expand";
import { noteRename, Source } from "./history";
import { carryHistory, notice } from "./host";
import { Edit, nameOf, Pairs } from "./name";
import { distinct, keyOrder } from "./order";
import { Notice } from "./problem";
import { logAllConditions, logRead } from "./readlog";
import { Read } from "./request";
import { alternativesOf, findVariable, NO_ALTERNATIVE, newAlternative, Store, setAlternatives } from "./store";
import { findPart, replaceAll } from "./text";

/** Logged by a parse that lists the keys. See fingerprint.ts. */
export const ALL_KEYS = literal("\0keys");
const RENAMED_FROM = literal("rename from");
const RENAMED_TO = literal("rename (to)");

/** A variable is a key if it has anything at all, or an alternative that applies. */
export function isKey(data: Store, key: Atom): bool {
  const variable = findVariable(data, key);
  if (variable && !variable.isEmpty) return true;
  for (let entry = alternativesOf(data, key); entry; entry = entry!.next) {
    if (holds(entry.second, activeOverrides(data))) return true;
  }
  return false;
}

function onlyKeys(data: Store, candidates: Vec<Atom>): Vec<Atom> {
  activeOverrides(data);
  const keys = newVec<Atom>(data.arena);
  for (let index = 0; index < candidates.length; index++) {
    if (isKey(data, candidates.at(index))) keys.push(candidates.at(index));
  }
  return keys;
}

/** Every name that the datastore or an ancestor has an entry for. Some come twice. */
export function mentionedNames(data: Store): Vec<Atom> {
  const names = newVec<Atom>(data.arena);
  for (let from: Store | null = data; from; from = from.parent) {
    from.variables.keys(names);
    from.aspects.keys(names);
  }
  return names;
}

export function allKeys(data: Store): Vec<Atom> {
  logRead(ALL_KEYS);
  return onlyKeys(data, keyOrder.sort(mentionedNames(data)));
}

/** The variables that have a flag, or its weak default. */
export function keysWithFlag(data: Store, flag: Atom): Vec<Atom> {
  logRead(ALL_KEYS);
  const names = mentionedNames(data);
  const keys = newVec<Atom>(data.arena);
  for (let index = 0; index < names.length; index++) {
    const variable = findVariable(data, names.at(index));
    if (variable && variable.flagOrDefault(flag)) keys.push(names.at(index));
  }
  return distinct(keys);
}

/** The variables that have alternatives, whether those apply or not. */
export function overriddenKeys(data: Store): Vec<Atom> {
  logRead(ALL_KEYS);
  const names = newVec<Atom>(data.arena);
  for (let from: Store | null = data; from; from = from.parent) from.aspects.keys(names);
  const keys = newVec<Atom>(data.arena);
  for (let index = 0; index < names.length; index++) {
    if (alternativesOf(data, names.at(index))) keys.push(names.at(index));
  }
  return distinct(keys);
}

export function ownKeys(data: Store): Vec<Atom> {
  const keys = newVec<Atom>(data.arena);
  data.variables.keys(keys);
  return distinct(keys);
}

/** Moves the value, the edits and the alternatives. Flags are lost, and a weak default becomes the value. */
export function rename(data: Store, source: Source, key: Atom, to: Atom): void {
  if (key == to) {
    notice(Notice.SameName, changetype<usize>(key), 0, 0, 0);
    return;
  }
  // What moves may have a condition that did not hold under the old name.
  logAllConditions(key);
  const value = getValue(data, key, Read.Parsing);
  if (value != NONE) {
    if (data.isTracking) {
      carryHistory(data.handle, changetype<usize>(key), changetype<usize>(to));
      noteRename(data, source, to, join(RENAMED_FROM, " ", key), value);
    }
    setValue(data, to, value, true);
  }
  const variable = findVariable(data, key);
  for (let edit = Edit.Append; variable && edit < Edit.None; edit++) {
    for (let entry = reversed<Atom, Atom>(data.arena, variable.edits(edit)); entry; entry = entry!.next) {
      addEdit(data, to, edit, entry.first, entry.second);
    }
  }
  const alternatives = alternativesOf(data, key);
  if (alternatives) setAlternatives(data, to, NO_ALTERNATIVE);
  for (let entry: Pairs | null = reversed<Atom, Atom>(data.arena, alternatives); entry; entry = entry!.next) {
    if (entry.first == NONE) continue;
    const moved = replaceAll(entry.first, key, to);
    nameOf(moved).mayLackVariable = true;
    setAlternatives(data, to, newAlternative(data.arena, moved, entry.second, alternativesOf(data, to)));
    rename(data, Source.Engine, entry.first, moved);
  }
  if (value == NONE) {
    nameOf(to).mayLackVariable = true;
    offer(data, to, true);
  }
  noteRename(data, source, key, RENAMED_TO, to);
  deleteVariable(data, key);
}

/** All keys are expanded, in `reading`, before any is renamed. */
export function expandKeys(data: Store, reading: Store): void {
  const candidates = newVec<Atom>(data.arena);
  for (let from: Store | null = data; from; from = from.parent) {
    for (let index = 0; index < from.dynamicKeys.length; index++) candidates.push(from.dynamicKeys.at(index));
  }
  const keys = onlyKeys(data, distinct(candidates));
  const targets = newVec<Atom>(data.arena);
  for (let index = 0; index < keys.length; index++) targets.push(expandText(reading, keys.at(index)));
  for (let index = 0; index < keys.length; index++) {
    const key = keys.at(index);
    const to = targets.at(index);
    if (key == to) continue;
    const lost = getValue(data, to, 0);
    const value = lost == NONE ? NONE : getValue(data, key, 0);
    if (value != NONE) {
      const a = changetype<usize>(key);
      notice(Notice.KeyReplaced, a, changetype<usize>(value), changetype<usize>(to), changetype<usize>(lost));
    }
    rename(data, Source.Engine, key, to);
  }
}

/** Writes a variable's unexpanded value in place of the references to it, as is done with `LAYERDIR`. */
export function resolveReference(data: Store, key: Atom, includesInherited: bool): void {
  const mark = draft.length;
  draft.addLiteral("${");
  draft.add(key);
  draft.addLiteral("}");
  const reference = draft.finish(mark);
  const value = getValue(data, key, 0);
  const keys = includesInherited ? allKeys(data) : ownKeys(data);
  for (let index = 0; index < keys.length; index++) {
    const text = getValue(data, keys.at(index), 0);
    if (text.kind != Kind.Text || findPart(text, text.start, reference) == text.end) continue;
    putValue(data, keys.at(index), replaceAll(text, reference, value));
  }
}
