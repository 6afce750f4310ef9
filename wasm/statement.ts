/** What the lexer makes of a file. */
import { lasting } from "./arena";
import { Atom, NONE } from "./atom";
import { newVec, Vec } from "./collections";
import { place } from "./problem";

export const enum Verb {
  Set,
  SetIfUnset,
  SetWeak,
  SetNow,
  AppendWord,
  PrependWord,
  AppendText,
  PrependText,
  Export,
  Unset,
  Function,
  Definition,
  ExportFunctions,
  AddTask,
  DeleteTasks,
  AddHandlers,
  /** The host carries out the rest, from `value`. src/core/layout.ts has the same numbers. */
  Include,
  Require,
  IncludeAll,
  Inherit,
  InheritDefer,
  AddLibrary,
  AddFragments,
}

export const enum Trait {
  Exported = 1,
  Python = 2,
  Fakeroot = 4,
  Anonymous = 8,
}

@unmanaged
export class Statement {
  verb: Verb;
  traits: i32;
  file: Atom;
  /** Its last line, which is the one that BitBake's history shows. */
  line: i32;
  name: Atom;
  value: Atom;
  /** An assignment's flag, a function's `[lineno]`, or what comes `before` a task, whose `value` is what it is after. */
  extra: Atom;
  /** For Python: the line before its first. */
  offset: i32;
}

@unmanaged
export class Script {
  statements: Vec<Statement>;
  file: Atom;
  /** Empty unless the file is a class. */
  className: Atom;

  add(verb: Verb, name: Atom, value: Atom, extra: Atom = NONE): Statement {
    const statement = lasting.make<Statement>();
    statement.verb = verb;
    statement.file = this.file;
    statement.line = place.line;
    statement.name = name;
    statement.value = value;
    statement.extra = extra;
    this.statements.push(statement);
    return statement;
  }
}

export function newScript(file: Atom, className: Atom): Script {
  const script = lasting.make<Script>();
  script.statements = newVec<Statement>(lasting);
  script.file = file;
  script.className = className;
  return script;
}
