/** What a text means as the name of a variable or a flag. */
import { lasting } from "./arena";
import { Atom, EMPTY, intern, literal } from "./atom";
import { begins, findByte, findLastLiteral } from "./bytes";
import { Link, link } from "./collections";
import { join } from "./draft";
import { Code } from "./facts";
import { includes, startsWith } from "./text";

export type Pairs = Link<Atom, Atom>;

export const enum Edit {
  Append,
  Prepend,
  Remove,
  None,
}

export function editKeyword(edit: Edit): string {
  return edit == Edit.Append ? ":append" : edit == Edit.Prepend ? ":prepend" : ":remove";
}

@unmanaged
export class Name {
  /** `A:b:append:c` is an edit of the target `A:b` on the condition `c`. */
  edit: Edit;
  target: Atom;
  condition: Atom;
  /** What comes before the first colon. */
  root: Atom;
  /** The variables that it can stand in for, each with its condition: `A:b:c` gives `A:b` on `c` and `A` on `b:c`. */
  standsFor: Pairs | null;
  hasOldSyntax: bool;
  /** Whether any datastore may have it as an alternative without having a variable of this name, not even a deleted one. */
  mayLackVariable: bool;

  /** Whether any datastore has it in the table of that name. These spare most look-ups. */
  hasAlternatives: bool;
  steersOverrides: bool;
  hasFilter: bool;
  hasExportFlag: bool;

  /** For a variable that BitBake has dropped: its new name, or the reason. */
  obsolete: Atom | null;
  /** For a flag: the flag that holds its weak default. For that one: the flag that it is the default of. */
  weakFlag: Atom | null;
  strongFlag: Atom | null;
  /** For a Python function: the text that Python has under this name, and the statement that the configuration gave. */
  definition: Atom | null;
  configured: usize;
  /** For a function of a layer's library: what it refers to, and what stands for it in a hash. */
  library: Code | null;
  libraryValue: Atom;

  /** Marks that make a list into a set: the latest list of each kind that has the name. */
  ignoredBy: Atom | null;
  excludedBy: Atom | null;
  /** See inputs.ts. */
  input: usize;
  inputRun: u32;
  /** See order.ts. */
  amongInputs: u64;
  amongKeys: u64;
  /** `NAME[flag]` by flag, and the other way round. */
  flagged: Pairs | null;
  flagOwner: Atom | null;
  flag: Atom | null;
}

const WEAK_PREFIX = literal("_defaultval_flag_");

function hasUpperCase(start: usize, end: usize): bool {
  for (let at = start; at < end; at++) if (u32(load<u8>(at)) - 0x41 < 26) return true;
  return false;
}

function findEdit(name: Name, text: Atom): void {
  const end = text.end;
  for (let at = findByte(text.start, end, 0x3a); at < end; at = findByte(at + 1, end, 0x3a)) {
    for (let edit = Edit.Append; edit < Edit.None; edit++) {
      if (!begins(at, end, editKeyword(edit))) continue;
      const rest = at + editKeyword(edit).length;
      // An upper-case condition is one such as `${PN}`, which counts only once the key is expanded.
      if (rest < end && (load<u8>(rest) != 0x3a || hasUpperCase(rest, end))) continue;
      name.edit = edit;
      name.target = intern(text.start, at);
      name.condition = rest < end ? intern(rest + 1, end) : EMPTY;
      return;
    }
  }
}

function findStandIns(text: Atom): Pairs | null {
  let pairs: Pairs | null = null;
  let end = text.end;
  while (true) {
    const colon = findLastLiteral(text.start, end, ":");
    const lead = u32(load<u8>(colon, 1));
    if (colon == end || colon == text.start || !(lead - 0x61 < 26 || lead - 0x30 < 10)) break;
    pairs = link<Atom, Atom>(lasting, intern(text.start, colon), intern(colon + 1, text.end), pairs);
    end = colon;
  }
  return pairs;
}

function analyse(text: Atom): Name {
  const name = lasting.make<Name>();
  text.name = changetype<usize>(name);
  name.edit = Edit.None;
  name.root = intern(text.start, findByte(text.start, text.end, 0x3a));
  if (name.root != text) {
    findEdit(name, text);
    name.standsFor = findStandIns(text);
  }
  const isOld = includes(text, "_append") || includes(text, "_prepend") || includes(text, "_remove");
  name.hasOldSyntax = isOld && !startsWith(text, "__anon_");
  if (startsWith(text, "_defaultval_flag_")) {
    const strong = intern(text.start + WEAK_PREFIX.length, text.end);
    name.strongFlag = strong;
    nameOf(strong).weakFlag = text;
  }
  return name;
}

export function nameOf(text: Atom): Name {
  return text.name ? changetype<Name>(text.name) : analyse(text);
}

export function weakFlagFor(flag: Atom): Atom {
  return join(WEAK_PREFIX, "", flag);
}
