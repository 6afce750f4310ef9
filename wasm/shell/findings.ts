import { Span } from "./span";

/** `enter` has this number in its message too. */
const MAXIMUM_DEPTH = 200;

/** What one scan has found, shared with the scans of the substitutions and `eval`s inside it. */
@unmanaged
export class Findings {
  commands: Span | null = null;
  functions: Span | null = null;

  failed: bool = false;
  /** The first error: its cause, the text to quote after that, and its offset in the outermost script. */
  cause: string = "";
  culprit: Span | null = null;
  offset: usize = 0;

  private depth: i32 = 0;

  constructor(
    public quotedSubstitutions: bool,
    /** How many more bytes may be read. An `eval` reads its words again, which doubles the work with each level. */
    public budget: i64,
  ) {}

  addCommand(word: Span): void {
    const command = new Span(word.start, word.end);
    command.next = this.commands;
    this.commands = command;
  }

  addFunction(name: Span): void {
    name.next = this.functions;
    this.functions = name;
  }

  defines(name: Span): bool {
    for (let known = this.functions; known; known = known!.next) if (known.equals(name.start, name.end)) return true;
    return false;
  }

  fail(offset: usize, cause: string, culprit: Span | null = null): void {
    if (this.failed) return;
    this.failed = true;
    this.offset = offset;
    this.cause = cause;
    this.culprit = culprit;
  }

  /** Guards the stack. Each call is paired with `leave`, whatever it returns. */
  enter(offset: usize): bool {
    if (++this.depth > MAXIMUM_DEPTH) this.fail(offset, "the code is nested beyond the limit of 200 levels");
    return !this.failed;
  }

  leave(): void {
    this.depth--;
  }
}
