/** Writing to a datastore. The history of a write is noted by whoever asks for it. */
import { lasting } from "./arena";
import { Atom, EMPTY, isTrue, Kind, literal, NONE, TRUE } from "./atom";
import { invalidate, noteWrite, THE_OVERRIDES } from "./cache";
import { link, newVec } from "./collections";
import { holds } from "./compose";
import { activeOverrides, getValue, OVERRIDES, usesOf } from "./expand";
import { note, noteAssignment, Source } from "./history";
import { notice } from "./host";
import { Edit, nameOf, Pairs } from "./name";
import { Notice, Problem, refuse } from "./problem";
import { gather } from "./scan";
import {
  Aspect,
  alternativesOf,
  aspectOf,
  blankVariable,
  findVariable,
  NO_ALTERNATIVE,
  newAlternative,
  ownVariable,
  Store,
  setAlternatives,
  setAspect,
  WEAK_DEFAULT,
  withoutAlternative,
} from "./store";

export const EXPORT = literal("export");
export const UNEXPORT = literal("unexport");
const FILE = literal("FILE");
const RENAMED_VARIABLES = literal("BB_RENAMED_VARIABLES");
const PARSE_FAILED = literal("_FAILPARSINGERRORHANDLED");

/** Every variable that has had an `export` flag in any datastore. */
export const exportCandidates = newVec<Atom>(lasting);

export function steersOverrides(data: Store, key: Atom): bool {
  if (key == OVERRIDES || key == FILE) return true;
  return nameOf(key).steersOverrides && aspectOf(data, key, Aspect.Steering) != 0;
}

/**
 * `OVERRIDES` is read again only when one of a set of variables is assigned. BitBake's set is what such an assignment
 * refers to directly, which misses some real influences. Values depend on what it misses.
 */
function steer(data: Store, key: Atom, value: Atom): void {
  if (value.hasReference) {
    let found = newVec<Atom>(data.arena);
    const calls = newVec<Atom>(data.arena);
    const contains = newVec<Atom>(data.arena);
    gather(usesOf(data, value, key), key, found, calls, contains);
    while (true) {
      for (let index = 0; index < contains.length; index += 2) found.push(contains.at(index));
      contains.length = 0;
      let isNews = false;
      for (let index = 0; index < found.length; index++) {
        if (steersOverrides(data, found.at(index))) continue;
        nameOf(found.at(index)).steersOverrides = isNews = true;
        setAspect(data, found.at(index), Aspect.Steering, 1);
      }
      if (!isNews) break;
      const next = newVec<Atom>(data.arena);
      for (let index = 0; index < found.length; index++) {
        const member = found.at(index);
        gather(usesOf(data, getValue(data, member), member), member, next, calls, contains);
      }
      found = next;
    }
  }
  data.overrides = null;
  invalidate(data, THE_OVERRIDES);
}

function offers(alternatives: Pairs | null, key: Atom, condition: Atom): bool {
  for (let entry = alternatives; entry; entry = entry!.next) {
    if (entry.first == key && entry.second == condition) return true;
  }
  return false;
}

/** Ask before a write. Some variables have an alternative for every recipe, so searching them is worth avoiding. */
function mayBeOffered(data: Store, key: Atom): bool {
  const name = nameOf(key);
  return name.standsFor != null && (name.mayLackVariable || findVariable(data, key) != null);
}

/** Makes `A:b` known as an alternative of `A`. */
export function offer(data: Store, key: Atom, mayBeKnown: bool): void {
  for (let entry = nameOf(key).standsFor; entry; entry = entry!.next) {
    const known = alternativesOf(data, entry.first);
    if (mayBeKnown && offers(known, key, entry.second)) continue;
    setAlternatives(data, entry.first, newAlternative(data.arena, key, entry.second, known ? known : NO_ALTERNATIVE));
    noteWrite(data, entry.first);
  }
}

function withdraw(data: Store, key: Atom): void {
  for (let entry = nameOf(key).standsFor; entry; entry = entry!.next) {
    const list = alternativesOf(data, entry.first);
    let before: Pairs | null = null;
    let cell = list;
    for (; cell && (cell.first != key || cell.second != entry.second); cell = cell!.next) before = cell;
    if (!cell) continue;
    setAlternatives(data, entry.first, withoutAlternative(data.arena, list!, before, cell));
    noteWrite(data, entry.first);
  }
}

function checkObsolete(data: Store, root: Atom, key: Atom): void {
  const fate = nameOf(root).obsolete;
  if (!fate) return;
  notice(Notice.Renamed, changetype<usize>(root), changetype<usize>(fate), changetype<usize>(key), 0);
  setValue(data, PARSE_FAILED, TRUE, false);
}

export function addEdit(data: Store, key: Atom, edit: Edit, text: Atom, condition: Atom): void {
  const variable = ownVariable(data, key);
  variable.setEdits(edit, link<Atom, Atom>(data.arena, text, condition, variable.edits(edit)));
  noteWrite(data, key);
}

/** A statement, which `isParsing`, leaves the variable's edits and alternatives alone. Python's `setVar` ends them. */
export function setValue(data: Store, key: Atom, value: Atom, isParsing: bool): void {
  const name = nameOf(key);
  if (name.hasOldSyntax) refuse<Atom, i32>(Problem.OldOverrideSyntax, key, 0);
  checkObsolete(data, name.root, key);
  const mayBeKnown = mayBeOffered(data, name.edit == Edit.None ? key : name.target);
  if (name.edit != Edit.None) {
    addEdit(data, name.target, name.edit, value, name.condition);
    offer(data, name.target, mayBeKnown);
    if (steersOverrides(data, name.target)) steer(data, key, value);
    return;
  }

  const variable = ownVariable(data, key);
  if (!isParsing) {
    variable.appends = variable.prepends = variable.removes = null;
    const alternatives = alternativesOf(data, key);
    if (alternatives) {
      noteWrite(data, key);
      const overrides = activeOverrides(data);
      for (let entry: Pairs | null = alternatives; entry; entry = entry.next) {
        if (!holds(entry.second, overrides)) continue;
        note(data, Source.Engine, entry.first, "del", EMPTY);
        deleteVariable(data, entry.first);
      }
      setAlternatives(data, key, null);
    }
  }
  offer(data, key, mayBeKnown);
  variable.content = value;
  noteWrite(data, key);
  if (steersOverrides(data, key)) steer(data, key, value);
}

export function setFlag(data: Store, key: Atom, flag: Atom, value: Atom): void {
  if (key == RENAMED_VARIABLES) nameOf(flag).obsolete = value;
  checkObsolete(data, key, key);
  // This tells a flag of its weak default.
  nameOf(flag);
  const mayBeKnown = flag == WEAK_DEFAULT && mayBeOffered(data, key);
  const variable = ownVariable(data, key);
  const index = variable.flagIndex(flag);
  if (!variable.flags) variable.flags = newVec<Atom>(data.arena);
  const flags = variable.flags!;
  if (index >= 0) {
    flags.put(index + 1, value);
  } else {
    flags.push(flag);
    flags.push(value);
  }
  noteWrite(data, key);
  if (flag == WEAK_DEFAULT) {
    offer(data, key, mayBeKnown);
    if (steersOverrides(data, key)) steer(data, key, value);
  } else if ((flag == EXPORT || flag == UNEXPORT) && !nameOf(key).hasExportFlag) {
    nameOf(key).hasExportFlag = true;
    exportCandidates.push(key);
  }
}

/** These two are for what the engine sets itself. */
export function putValue(data: Store, key: Atom, value: Atom, isParsing: bool = false): void {
  noteAssignment(data, Source.Engine, key, "set", value, value);
  setValue(data, key, value, isParsing);
}

export function putFlag(data: Store, key: Atom, flag: Atom, value: Atom): void {
  note(data, Source.Engine, key, "set", value, flag);
  setFlag(data, key, flag, value);
}

export function deleteVariable(data: Store, key: Atom): void {
  blankVariable(data, key);
  if (alternativesOf(data, key)) setAlternatives(data, key, null);
  withdraw(data, key);
  noteWrite(data, key);
}

export function deleteFlag(data: Store, source: Source, key: Atom, flag: Atom): void {
  const found = findVariable(data, key);
  if (!found || found.flagIndex(flag) < 0) return;
  note(data, source, key, "delFlag", EMPTY, flag);
  const variable = ownVariable(data, key);
  variable.flags!.remove(variable.flagIndex(flag), 2);
  const weak = nameOf(flag).weakFlag;
  if (weak && variable.flag(weak)) variable.flags!.remove(variable.flagIndex(weak), 2);
  noteWrite(data, key);
}

/** Edits go too. Where that leaves nothing, the parent's variable shows again. */
export function deleteFlags(data: Store, key: Atom): void {
  const content = ownVariable(data, key).content;
  if (content) blankVariable(data, key).content = content;
  else data.variables.set(key, null);
  nameOf(key).mayLackVariable = true;
  noteWrite(data, key);
}

export function setFilter(data: Store, key: Atom, filter: Atom): void {
  nameOf(key).hasFilter = data.hasFilters = true;
  setAspect(data, key, Aspect.Filter, isTrue(filter) ? changetype<usize>(filter) : 0);
  // It acts on every `KEY:override` too.
  data.results = 0;
}

/** Python's `value or ""`, for a value that is about to be joined to another. */
export function textOrEmpty(key: Atom, value: Atom): Atom {
  if (!isTrue(value)) return EMPTY;
  if (value.kind != Kind.Text && value.kind != Kind.Literal) refuse<Atom, Atom>(Problem.NotText, key, value);
  return value == NONE ? EMPTY : value;
}
