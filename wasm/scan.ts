/** What Python and shell code refer to. */
import { heapTop, lasting } from "./arena";
import { Atom, Kind } from "./atom";
import { Uses } from "./cache";
import { Vec } from "./collections";
import { draft } from "./draft";
import { Code, factsOf } from "./facts";
import { scanPython } from "./host";
import { Problem, refuse } from "./problem";
import { Feature, has } from "./settings";
import { scanShell } from "./shell/scanner";
import { itemsOf } from "./text";

export function newCode(references: Atom, calls: Atom, contains: Atom): Code {
  const code = lasting.make<Code>();
  code.references = references;
  code.calls = calls;
  code.contains = contains;
  return code;
}

export function pythonCode(text: Atom, label: Atom): Code {
  const facts = factsOf(text);
  if (!facts.code) facts.code = changetype<Code>(scanPython(changetype<usize>(text), changetype<usize>(label)));
  return facts.code!;
}

/** The list of commands that shell code runs. */
export function shellCommands(text: Atom, label: Atom): Atom {
  const facts = factsOf(text);
  if (facts.commands) return facts.commands!;
  const mark = draft.length;
  const room = text.length * 2 + 1024;
  const to = draft.extend(room);
  // The scanner allocates with AssemblyScript's bump allocator, which is lent the memory above the arenas for one call.
  heap.reset();
  heap.alloc(heapTop() - __heap_base);
  const found = scanShell(text.start, i32(text.length), has(Feature.QuotedSubstitutions));
  const isBroken = load<i32>(found) != 0;
  const length = min(load<u32>(found, 4), room);
  memory.copy(to, found + 8, length);
  draft.length = mark + length;
  if (isBroken) refuse<Atom, Atom>(Problem.ShellSyntax, label, draft.finish(mark));
  facts.commands = draft.finish(mark, Kind.List);
  return facts.commands!;
}

/** Adds what an expansion met to three lists, which may repeat themselves. `contains` is as in `Code`. */
export function gather(
  from: Uses | null,
  label: Atom,
  references: Vec<Atom>,
  calls: Vec<Atom>,
  contains: Vec<Atom>,
): void {
  for (let uses = from; uses; uses = uses!.next) {
    for (let span = uses.first; span; span = span!.next) references.push(span.inner);
    const expression = uses.second;
    if (expression) gatherCode(pythonCode(expression, label), references, calls, contains);
  }
}

export function gatherCode(code: Code, references: Vec<Atom>, calls: Vec<Atom>, contains: Vec<Atom>): void {
  pushItems(references, code.references);
  pushItems(calls, code.calls);
  pushItems(contains, code.contains);
}

export function pushItems(into: Vec<Atom>, value: Atom): void {
  if (value.length == 0) return;
  const items = itemsOf(value);
  for (let index = 0; index < items.length; index++) into.push(items.at(index));
}
