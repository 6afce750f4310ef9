import { Findings } from "./findings";
import { Char, Span } from "./span";

export const END = -1;

export function startsQuoting(byte: i32): bool {
  return (
    byte == Char.Dollar ||
    byte == Char.Quote ||
    byte == Char.Apostrophe ||
    byte == Char.Backslash ||
    byte == Char.Backquote
  );
}

/**
 * Steps over quotes and expansions. It takes line continuations out of a word by moving the rest of the word down, so
 * the text must be the scanner's own copy, and the word so far ends at `written`.
 */
@unmanaged
export class Cursor {
  written: usize;

  constructor(
    private findings: Findings,
    public origin: usize,
    public at: usize,
    public end: usize,
  ) {
    this.written = at;
  }

  peek(ahead: usize = 0): i32 {
    return this.at + ahead < this.end ? <i32>load<u8>(this.at + ahead) : END;
  }

  take(): void {
    store<u8>(this.written++, load<u8>(this.at++));
  }

  /** The length of the opening of a command substitution here, or 0 if there is none. */
  substitutionOpening(): usize {
    if (this.peek() == Char.Backquote) return 1;
    return this.peek() == Char.Dollar && this.peek(1) == Char.OpenParen && this.peek(2) != Char.OpenParen ? 2 : 0;
  }

  /** Takes one escape, quotation or expansion, or else one byte. */
  takePart(): void {
    const first = this.peek();
    const second = this.peek(1);
    if (first == Char.Backslash && second == Char.Newline) {
      this.at += 2;
      return;
    }
    this.take();
    if (first == Char.Backslash) {
      if (second != END) this.take();
    } else if (first == Char.Dollar) {
      this.takeExpansion(second);
    } else if (first == Char.Apostrophe) {
      this.takeThrough(first, "a single quote is not closed");
    } else if (first == Char.Quote) {
      this.takeThrough(first, "a double quote is not closed");
    } else if (first == Char.Backquote) {
      this.takeThrough(first, "a backquote is not closed");
    }
  }

  private takeExpansion(kind: i32): void {
    if (kind != Char.Dollar && kind != Char.OpenBrace && kind != Char.OpenParen) return;
    this.take();
    if (kind == Char.OpenBrace) this.takeThrough(Char.CloseBrace, "'${' is not closed");
    if (kind != Char.OpenParen) return;
    // As in BitBake, a command substitution ends at the first bare ")", even that of a subshell or a case pattern.
    if (this.peek() == Char.OpenParen) this.takeThrough(Char.CloseParen, "'$((' is not closed", true);
    else this.takeThrough(Char.CloseParen, "'$(' is not closed");
  }

  private takeThrough(closer: i32, complaint: string, balanced: bool = false): void {
    const findings = this.findings;
    const opened = this.at - 1 - this.origin;
    findings.enter(opened);
    for (let open = 1; open > 0 && !findings.failed; ) {
      const byte = this.peek();
      const literal = closer == Char.Apostrophe || (closer == Char.Quote && byte == Char.Apostrophe);
      if (byte == closer) open--;
      else if (balanced && byte == Char.OpenParen) open++;

      if (byte == END) findings.fail(opened, complaint);
      else if (byte == closer || literal || !startsQuoting(byte)) this.take();
      else this.takePart();
    }
    findings.leave();
  }
}

/** A here-document's delimiter without its quotes. */
export function unquote(word: Span): Span {
  const plain = Span.reserve(word.length);
  let quote = 0;
  for (let at = word.start; at < word.end; at++) {
    const byte = <i32>load<u8>(at);
    if (byte == Char.Backslash && quote != Char.Apostrophe && at + 1 < word.end) {
      const escaped = <i32>load<u8>(++at);
      if (quote && (escaped == Char.Apostrophe || !startsQuoting(escaped))) plain.appendByte(byte);
      plain.appendByte(escaped);
    } else if (quote ? byte == quote : byte == Char.Quote || byte == Char.Apostrophe) {
      quote ^= byte;
    } else {
      plain.appendByte(byte);
    }
  }
  return plain;
}
