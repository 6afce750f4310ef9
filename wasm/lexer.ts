/** Cuts a file into logical lines and functions. The host has made its line ends `\n` and its encoding UTF-8. */
import { Atom, intern, literal } from "./atom";
import { begins, findByte, isAmong, skipSpace, spaceAt, trimmedEnd } from "./bytes";
import { draft, numeral } from "./draft";
import { after, configurationLine, directive } from "./grammar";
import { skipIdentifier, taskLine } from "./grammar-tasks";
import { notice } from "./host";
import { Notice, Problem, place, refuse } from "./problem";
import { newScript, Script, Trait, Verb } from "./statement";

const ANONYMOUS = literal("__anonymous");
const HASH: u8 = 0x23;

/** The file's current line, without its trailing white space. Its number is in `place`. */
@unmanaged
class Cursor {
  start: usize;
  end: usize;
  next: usize;
  limit: usize;

  advance(): bool {
    place.line++;
    this.start = this.end = this.next;
    if (this.next >= this.limit) return false;
    const newline = findByte(this.start, this.limit, 0x0a);
    this.end = trimmedEnd(this.start, newline);
    this.next = newline + 1;
    return true;
  }

  /** Makes `advance` give this line again. */
  retreat(): void {
    place.line--;
    this.next = this.start;
  }

  get isComment(): bool {
    return this.start < this.end && load<u8>(this.start) == HASH;
  }

  get isContinued(): bool {
    return this.start < this.end && load<u8>(this.end - 1) == 0x5c;
  }
}

const line = changetype<Cursor>(memory.data(offsetof<Cursor>(), 8));

function refuseAt(number: i32, problem: Problem, text: Atom): void {
  place.line = number;
  refuse<Atom, i32>(problem, text, 0);
}

/** Joins the lines that backslashes continue. A comment must go on as a comment; in a recipe, so must what is none. */
function logicalLine(isRecipe: bool): Atom {
  const mark = draft.length;
  const first = place.line;
  const isComment = line.isComment;
  while (line.isContinued) {
    draft.addSpan(line.start, line.end - 1);
    if (!line.advance() && isRecipe) refuseAt(first, Problem.DanglingBackslash, draft.finish(mark));
    if (isComment && !line.isComment) refuseAt(first, Problem.PartlyCommented, draft.finish(mark));
    if (isRecipe && !isComment && line.isComment) refuseAt(place.line, Problem.CommentInValue, draft.finish(mark));
  }
  draft.addSpan(line.start, line.end);
  return draft.finish(mark);
}

function warnOfTab(): void {
  let at = line.start;
  while (at < line.end && load<u8>(at) == 0x20) at++;
  if (at < line.end && load<u8>(at) == 0x09) notice(Notice.TabInPython, 0, 0, 0, 0);
}

/** Named after the line of its closing brace and its file. */
function anonymousName(file: Atom): Atom {
  const mark = draft.length;
  draft.addLiteral("__anon_");
  draft.addNumber(place.line);
  draft.addByte(0x5f);
  for (let at = file.start; at < file.end; at++) draft.addByte(isAmong(load<u8>(at), "/.+-@%&~") ? 0x5f : load<u8>(at));
  return draft.finish(mark);
}

function functionBody(script: Script, written: Atom, traits: i32): void {
  const header = place.line;
  const mark = draft.length;
  while (true) {
    if (!line.advance()) refuseAt(header, Problem.UnclosedFunction, written);
    if (line.end == line.start + 1 && load<u8>(line.start) == 0x7d) break;
    if (traits & Trait.Python) warnOfTab();
    draft.addSpan(line.start, line.end);
    draft.addByte(0x0a);
  }
  let body = draft.finish(mark);
  const name = traits & Trait.Anonymous ? anonymousName(script.file) : written;
  if (traits & Trait.Anonymous) {
    draft.addLiteral("def ");
    draft.add(name);
    draft.addLiteral("(d):\n");
    draft.add(body);
    body = draft.finish(mark);
  }
  const statement = script.add(Verb.Function, name, body, numeral(header));
  statement.traits = traits;
  statement.offset = header - 1;
}

/** `[python] [fakeroot] [NAME] () {`, and the lines up to a lone `}`. */
function functionAt(script: Script, start: usize, end: usize): bool {
  if (load<u8>(end - 1) != 0x7b) return false;
  let traits = 0;
  let at = start;
  while (true) {
    const isPython = begins(at, end, "python") && (spaceAt(at + 6) != 0 || load<u8>(at, 6) == 0x28);
    if (!isPython && !after(at, end, "fakeroot")) break;
    traits |= isPython ? Trait.Python : Trait.Fakeroot;
    at = skipSpace(at + (isPython ? 6 : 8), end);
  }
  const nameStart = at;
  for (at = skipIdentifier(at, end); at < end && isAmong(load<u8>(at), ".-+{}$:"); ) at = skipIdentifier(at + 1, end);
  const open = skipSpace(at, end);
  const close = skipSpace(open + 1, end);
  if (!begins(open, end, "(") || !begins(close, end, ")") || skipSpace(close + 1, end) != end - 1) return false;
  const name = at > nameStart ? intern(nameStart, at) : ANONYMOUS;
  functionBody(script, name, name == ANONYMOUS ? traits | Trait.Anonymous | Trait.Python : traits);
  return true;
}

/** `def NAME…:`, and the indented, empty and comment lines after it. */
function definitionAt(script: Script, start: usize, end: usize): bool {
  const name = after(start, end, "def");
  const nameEnd = name ? skipIdentifier(name, end) : 0;
  if (nameEnd == name || findByte(nameEnd, end, 0x3a) == end) return false;
  const offset = place.line - 1;
  const mark = draft.length;
  draft.addSpan(start, end);
  while (line.advance() && (line.start == line.end || line.isComment || spaceAt(line.start) != 0)) {
    warnOfTab();
    draft.addByte(0x0a);
    draft.addSpan(line.start, line.end);
  }
  line.retreat();
  const text = draft.finish(mark);
  script.add(Verb.Definition, intern(name, nameEnd), text, numeral(offset)).offset = offset;
  return true;
}

function recipeLine(script: Script, start: usize, end: usize): bool {
  return (
    functionAt(script, start, end) ||
    definitionAt(script, start, end) ||
    directive(script, start, end, "EXPORT_FUNCTIONS", Verb.ExportFunctions) ||
    taskLine(script, start, end) ||
    directive(script, start, end, "addhandler", Verb.AddHandlers) ||
    directive(script, start, end, "inherit", Verb.Inherit) ||
    directive(script, start, end, "inherit_defer", Verb.InheritDefer)
  );
}

/** `isRecipe` stands for every kind of file but `.conf`. */
export function lex(text: Atom, file: Atom, className: Atom, isRecipe: bool): Script {
  const script = newScript(file, className);
  const outerFile = place.file;
  const outerLine = place.line;
  place.file = changetype<usize>(file);
  place.line = 0;
  line.next = text.start;
  line.limit = text.end;
  while (line.advance()) {
    let start = line.start;
    let end = line.end;
    if (line.isContinued) {
      const joined = logicalLine(isRecipe);
      start = joined.start;
      end = joined.end;
    }
    if (start == end || load<u8>(start) == HASH) continue;
    if (!isRecipe || !recipeLine(script, start, end)) configurationLine(script, start, end);
  }
  place.file = outerFile;
  place.line = outerLine;
  return script;
}
