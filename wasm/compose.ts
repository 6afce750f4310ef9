/** The unexpanded value of a variable under the active overrides. */
import { Atom, EMPTY, Kind, NONE } from "./atom";
import { findByte } from "./bytes";
import { newVec, reversed, Vec } from "./collections";
import { draft, join } from "./draft";
import { markImpure, watch } from "./frames";
import { force } from "./host";
import { Pairs } from "./name";
import { Problem, refuse } from "./problem";
import { alternativesOf, findVariable, Store, Variable, WEAK_DEFAULT } from "./store";
import { endsWith, overridesIn, replaceAll } from "./text";

export function holds(condition: Atom, overrides: Vec<Atom>): bool {
  if (condition == EMPTY) return true;
  if (condition == NONE) return false;
  if (findByte(condition.start, condition.end, 0x3a) == condition.end) return overrides.has(condition);
  const parts = overridesIn(condition);
  for (let index = 0; index < parts.length; index++) if (!overrides.has(parts.at(index))) return false;
  return true;
}

/**
 * Among conditions of several parts, BitBake walks `OVERRIDES` again and again. Each override strips itself off the end
 * of the conditions that are left, and the last condition to be used up wins. Stripping removes the text wherever it
 * stands, even as the start of another override's name.
 */
function contest(data: Store, alternatives: Pairs | null, overrides: Vec<Atom>): Atom | null {
  const conditions = newVec<Atom>(data.arena);
  const keys = newVec<Atom>(data.arena);
  for (let entry = reversed<Atom, Atom>(data.arena, alternatives); entry; entry = entry!.next) {
    if (holds(entry.second, overrides)) enlist(conditions, keys, entry.second, entry.first);
  }
  let winner: Atom | null = null;
  for (let hasStripped = true; hasStripped; ) {
    hasStripped = false;
    for (let position = 0; position < overrides.length && conditions.length > 0; position++) {
      const current = overrides.at(position);
      const suffix = join(EMPTY, ":", current);
      const round = conditions.copy(data.arena);
      for (let turn = 0; turn < round.length; turn++) {
        const condition = round.at(turn);
        if (condition != current && !endsWith(condition, suffix)) continue;
        const index = conditions.indexOf(condition);
        const key = keys.at(index);
        conditions.remove(index);
        keys.remove(index);
        if (condition == current) winner = key;
        else enlist(conditions, keys, replaceAll(condition, suffix, EMPTY), key);
        hasStripped = hasStripped || condition != current;
      }
    }
  }
  return winner;
}

function enlist(conditions: Vec<Atom>, keys: Vec<Atom>, condition: Atom, key: Atom): void {
  const index = conditions.indexOf(condition);
  if (index >= 0) {
    keys.put(index, key);
  } else {
    conditions.push(condition);
    keys.push(key);
  }
}

/** The key of the alternative that stands in for a variable, if any. */
export function chooseAlternative(data: Store, alternatives: Pairs | null, overrides: Vec<Atom>): Atom | null {
  let winner: Atom | null = null;
  let best = -1;
  for (let entry = alternatives; entry; entry = entry!.next) {
    if (!holds(entry.second, overrides)) continue;
    const position = overrides.indexOf(entry.second);
    if (position < 0) return contest(data, alternatives, overrides);
    if (position > best) winner = entry.first;
    best = max(best, position);
  }
  return winner;
}

/** The value that was assigned, with no overrides and no edits. */
export function ownValue(data: Store, variable: Variable | null, takesWeak: bool): Atom {
  if (!variable) return NONE;
  let value = variable.content;
  if (!value && takesWeak) value = variable.flag(WEAK_DEFAULT);
  if (!value) return NONE;
  if (value.kind != Kind.Deferred) return value;
  markImpure();
  return changetype<Atom>(force(data.handle, changetype<usize>(value)));
}

function addText(key: Atom, value: Atom): void {
  if (value.kind != Kind.Text) refuse<Atom, Atom>(Problem.NotText, key, value);
  draft.add(value);
}

/** Adds the edits that apply, and says whether there were any. */
function addEdits(key: Atom, edits: Pairs | null, overrides: Vec<Atom>): bool {
  let isAny = false;
  for (let edit = edits; edit; edit = edit!.next) {
    if (!holds(edit.second, overrides)) continue;
    addText(key, edit.first);
    isAny = true;
  }
  return isAny;
}

/** With `:append` and `:prepend`. `:remove` acts on the expanded value. The overrides must be known. */
export function compose(data: Store, key: Atom, takesWeak: bool): Atom {
  const overrides = data.overrides!;
  const variable = findVariable(data, key);
  const chosen = chooseAlternative(data, alternativesOf(data, key), overrides);
  if (chosen) watch(data, chosen);
  let value = chosen ? compose(data, chosen, true) : NONE;
  if (value == NONE) value = ownValue(data, variable, takesWeak);
  if (!variable || (!variable.appends && !variable.prepends)) return value;

  const mark = draft.length;
  const isPrepended = addEdits(key, variable.prepends, overrides);
  draft.add(value);
  if (!addEdits(key, reversed<Atom, Atom>(data.arena, variable.appends), overrides) && !isPrepended) {
    draft.length = mark;
    return value;
  }
  if (value != NONE && value.kind != Kind.Text) refuse<Atom, Atom>(Problem.NotText, key, value);
  return draft.finish(mark);
}
