/** Tells the host of each change to a datastore that keeps its history. */
import { Atom, literal, NONE } from "./atom";
import { withFlag } from "./draft";
import { record } from "./host";
import { Edit, editKeyword, nameOf } from "./name";
import { Store } from "./store";

export const enum Source {
  /** The statement at `place`. */
  Statement,
  /** Whoever made the request. */
  Caller,
  Engine,
}

function tell(data: Store, source: Source, key: Atom, action: Atom, flag: Atom, detail: Atom): void {
  const name = changetype<usize>(key);
  record(data.handle, source, name, changetype<usize>(action), changetype<usize>(flag), changetype<usize>(detail));
}

export function note(data: Store, source: Source, key: Atom, action: string, detail: Atom, flag: Atom = NONE): void {
  if (data.isTracking) tell(data, source, key, literal(action), flag, detail);
}

export function noteRename(data: Store, source: Source, key: Atom, action: Atom, detail: Atom): void {
  if (data.isTracking) tell(data, source, key, action, NONE, detail);
}

/** An assignment to `A:append` is part of the history of `A`, and shows the resulting text, not the `written` one. */
export function noteAssignment(
  data: Store,
  source: Source,
  key: Atom,
  action: string,
  written: Atom,
  value: Atom,
): void {
  if (!data.isTracking) return;
  const name = nameOf(key);
  if (name.edit == Edit.None) {
    note(data, source, key, action, written);
  } else {
    const keyword = literal(editKeyword(name.edit));
    tell(data, source, name.target, name.condition.length ? withFlag(keyword, name.condition) : keyword, NONE, value);
  }
}
