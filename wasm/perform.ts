/** The one entry through which Python and TypeScript read and write a datastore. */
import { addItem } from "./apply";
import { deleteFlag, deleteFlags, deleteVariable, setFilter, setFlag, setValue, textOrEmpty } from "./assign";
import { Atom, EMPTY, Kind, NONE } from "./atom";
import { noteWrite } from "./cache";
import { reversed } from "./collections";
import { draft, join, numeral } from "./draft";
import { answer, getFlag } from "./expand";
import { factsOf } from "./facts";
import { markImpure, noteAnswer, noteChange } from "./frames";
import { note, noteAssignment, Source } from "./history";
import { allKeys, ownKeys, rename, resolveReference } from "./keys";
import { Edit, editKeyword, Pairs } from "./name";
import { logAllConditions } from "./readlog";
import { Request } from "./request";
import { alternativesOf, blankVariable, findVariable, newStore, Store } from "./store";
import { addTask, deleteTask } from "./tasks";
import { listOf, startsWith } from "./text";

/** Oldest first, as a flat list. */
function listOfPairs(data: Store, pairs: Pairs | null): Atom {
  const mark = draft.length;
  for (let pair = reversed<Atom, Atom>(data.arena, pairs); pair; pair = pair!.next) {
    if (pair.second == NONE) continue;
    draft.addItem(pair.first);
    draft.addItem(pair.second);
  }
  return draft.finish(mark, Kind.List);
}

function editsOf(data: Store, key: Atom, keyword: Atom): Atom {
  const variable = findVariable(data, key);
  let edit = Edit.Append;
  while (edit < Edit.Remove && !startsWith(keyword, editKeyword(edit))) edit++;
  return listOfPairs(data, variable ? variable.edits(edit) : null);
}

function extendFlag(data: Store, key: Atom, flag: Atom, text: Atom, isAppend: bool): void {
  note(data, Source.Caller, key, isAppend ? "append" : "prepend", text, flag);
  const current = textOrEmpty(key, getFlag(data, key, flag, 0));
  setFlag(data, key, flag, isAppend ? join(current, "", text) : join(text, "", current));
}

export function write(data: Store, request: i32, a: Atom, b: Atom, c: Atom): void {
  if (request == Request.Set || request == Request.SetParsing) {
    noteAssignment(data, Source.Caller, a, "set", b, b);
    setValue(data, a, b, request == Request.SetParsing);
  } else if (request == Request.SetFlag) {
    note(data, Source.Caller, a, "set", c, b);
    setFlag(data, a, b, c);
  } else if (request == Request.Append || request == Request.Prepend) {
    const isAppend = request == Request.Append;
    note(data, Source.Caller, a, isAppend ? "append" : "prepend", b);
    setValue(data, join(a, isAppend ? ":append" : ":prepend", EMPTY), b, true);
  } else if (request == Request.AppendFlag || request == Request.PrependFlag) {
    extendFlag(data, a, b, c, request == Request.AppendFlag);
  } else if (request == Request.Delete) {
    note(data, Source.Caller, a, "del", EMPTY);
    deleteVariable(data, a);
  } else if (request == Request.DeleteFlag) {
    deleteFlag(data, Source.Caller, a, b);
  } else if (request == Request.DeleteFlags) {
    note(data, Source.Caller, a, "delete flags", EMPTY);
    deleteFlags(data, a);
  } else if (request == Request.Rename) {
    rename(data, Source.Caller, a, b);
  } else if (request == Request.Declare) {
    if (!data.variables.get(a)) blankVariable(data, a);
    noteWrite(data, a);
  } else if (request == Request.SetFilter) {
    setFilter(data, a, b);
  } else if (request == Request.AddTask) {
    addTask(data, a, b, c);
  } else if (request == Request.DeleteTask) {
    deleteTask(data, a);
  } else if (request == Request.AddItem) {
    addItem(data, a, b);
  } else if (request == Request.ResolveReference) {
    resolveReference(data, a, b != NONE);
  }
}

export function performOn(data: Store, request: i32, a: Atom, b: Atom, c: Atom): Atom {
  if (request < Request.Keys) {
    const value = answer(data, request, a, b);
    noteAnswer(data, request, a, b, value);
    // Python may now change its copy of the object, and so its text.
    if (value.kind == Kind.Frozen) factsOf(value).wasThawed = true;
    return value;
  }
  if (request >= Request.Set) noteChange(data, request, a, b, c);
  else markImpure();
  if (request == Request.Keys) return listOf(allKeys(data));
  if (request == Request.OwnKeys) return listOf(ownKeys(data));
  if (request == Request.Edits || request == Request.Alternatives) logAllConditions(a);
  if (request == Request.Edits) return editsOf(data, a, b);
  if (request == Request.Alternatives) return listOfPairs(data, alternativesOf(data, a));
  if (request == Request.Copy) return numeral(newStore(data).handle, Kind.Literal);
  write(data, request, a, b, c);
  return NONE;
}
