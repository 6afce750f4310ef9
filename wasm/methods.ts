/** Keeps Python's one namespace of `def`s and anonymous functions in step with what is being parsed. */
import { lasting } from "./arena";
import { Atom, NONE } from "./atom";
import { newVec } from "./collections";
import { definePython } from "./host";
import { nameOf } from "./name";
import { Statement } from "./statement";
import { forgetTraces } from "./trace";

/** The statements of the configuration, all of them and those that a recipe has replaced. */
export const configuredMethods = newVec<Statement>(lasting);
const replaced = newVec<Statement>(lasting);

export function defineMethod(statement: Statement, isConfiguration: bool): void {
  const name = nameOf(statement.name);
  if (isConfiguration) {
    name.configured = changetype<usize>(statement);
    configuredMethods.push(statement);
  }
  if (name.definition == statement.value) return;
  const code = changetype<usize>(statement.value);
  definePython(changetype<usize>(statement.name), code, changetype<usize>(statement.file), statement.offset);
  if (name.definition) forgetTraces();
  if (name.configured && !isConfiguration) replaced.add(changetype<Statement>(name.configured));
  name.definition = statement.value;
}

/** For when the core has gone back in time and Python has not: what Python has under this name may be anything. */
export function doubtMethod(key: Atom): void {
  const name = nameOf(key);
  if (name.definition && !name.configured) name.definition = NONE;
}

/** A script may parse one configuration after another, and a definition of the last may have failed. */
export function forgetMethods(): void {
  for (let index = 0; index < configuredMethods.length; index++) {
    const name = nameOf(configuredMethods.at(index).name);
    name.configured = 0;
    name.definition = null;
  }
  configuredMethods.length = 0;
  replaced.length = 0;
}

/** So that what one recipe redefines does not reach the next. */
export function restoreMethods(): void {
  for (let index = 0; index < replaced.length; index++) defineMethod(replaced.at(index), false);
  replaced.length = 0;
}
