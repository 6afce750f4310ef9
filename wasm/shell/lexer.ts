import { Findings } from "./findings";
import { Cursor, END, startsQuoting, unquote } from "./quoting";
import { Char, Span } from "./span";

/** A reserved word is its own token wherever it stands, as in BitBake. The order makes ranges for the parser. */
export const enum Token {
  Word,
  // These may also be a command's arguments.
  Fi,
  Then,
  Do,
  Done,
  If,
  For,
  Until,
  Bang,
  // These end a command, even with no separator before them.
  While,
  Case,
  OpenBrace,
  Else,
  Elif,
  Esac,
  CloseBrace,

  OpenParen,
  CloseParen,
  Pipe,
  AndOr,
  Semicolon,
  Ampersand,
  EndOfArm,
  Redirection,
  HereDocument,
  Newline,
  End,
}

function classify(word: Span): Token {
  switch (<i32>word.length) {
    case 1:
      if (word.spells("{")) return Token.OpenBrace;
      if (word.spells("}")) return Token.CloseBrace;
      return word.spells("!") ? Token.Bang : Token.Word;
    case 2:
      if (word.spells("if")) return Token.If;
      if (word.spells("fi")) return Token.Fi;
      return word.spells("do") ? Token.Do : Token.Word;
    case 3:
      return word.spells("for") ? Token.For : Token.Word;
    case 4:
      if (word.spells("then")) return Token.Then;
      if (word.spells("else")) return Token.Else;
      if (word.spells("elif")) return Token.Elif;
      if (word.spells("done")) return Token.Done;
      if (word.spells("case")) return Token.Case;
      return word.spells("esac") ? Token.Esac : Token.Word;
    case 5:
      if (word.spells("while")) return Token.While;
      return word.spells("until") ? Token.Until : Token.Word;
  }
  return Token.Word;
}

function endsWord(byte: i32): bool {
  if (byte > Char.Greater) return byte == Char.Bar;
  if (byte <= Char.Space) return byte == Char.Space || byte == Char.Newline || byte == Char.Tab || byte == END;
  if (byte >= Char.Semicolon) return byte != Char.Equals;
  return byte == Char.Ampersand || byte == Char.OpenParen || byte == Char.CloseParen;
}

function isNumber(word: Span): bool {
  for (let at = word.start; at < word.end; at++) if (<u32>(<i32>load<u8>(at) - Char.Zero) > 9) return false;
  return true;
}

/** A here-document whose text starts after the current line. */
@unmanaged
class Document {
  next: Document | null = null;

  constructor(
    public delimiter: Span,
    public indented: bool,
  ) {}
}

/** Reads one token ahead. After an error, every token is `End`. */
@unmanaged
export class Lexer {
  token: Token = Token.End;
  /** The current token's text. The span is reused; `keep` gives one that lasts. */
  text: Span = new Span(0, 0);
  cursor: Cursor;
  private firstDocument: Document | null = null;
  private lastDocument: Document | null = null;

  constructor(
    private findings: Findings,
    script: Span,
  ) {
    const copy = Span.reserve(script.length);
    copy.append(script.start, script.end);
    this.cursor = new Cursor(findings, copy.start, copy.start, copy.end);
  }

  keep(): Span {
    return new Span(this.text.start, this.text.end);
  }

  /** Takes the current word as the delimiter of a here-document. */
  expectDocument(indented: bool): void {
    const document = new Document(unquote(this.text), indented);
    const last = this.lastDocument;
    if (last) last.next = document;
    else this.firstDocument = document;
    this.lastDocument = document;
  }

  advance(): void {
    if (this.token == Token.Newline) this.skipDocuments();
    this.skipBlanks();
    this.token = endsWord(this.cursor.peek()) ? this.readOperator() : this.readWord();
    if (this.findings.failed) this.token = Token.End;
  }

  private skipBlanks(): void {
    const cursor = this.cursor;
    while (true) {
      const byte = cursor.peek();
      if (byte == Char.Space || byte == Char.Tab) cursor.at++;
      else if (byte == Char.Backslash && cursor.peek(1) == Char.Newline) cursor.at += 2;
      else break;
    }
    if (cursor.peek() != Char.Hash) return;
    while (cursor.peek() != Char.Newline && cursor.peek() != END) cursor.at++;
  }

  private readWord(): Token {
    const cursor = this.cursor;
    this.text.start = cursor.written = cursor.at;
    let byte = cursor.peek();
    for (; !endsWord(byte) && !this.findings.failed; byte = cursor.peek()) {
      if (startsQuoting(byte)) cursor.takePart();
      else cursor.take();
    }
    this.text.end = cursor.written;
    const isDelimiter = this.token == Token.HereDocument;
    const isDescriptor = (byte == Char.Less || byte == Char.Greater) && isNumber(this.text) && !isDelimiter;
    return isDescriptor ? this.readOperator() : classify(this.text);
  }

  private readOperator(): Token {
    this.text.start = this.cursor.at;
    const token = this.matchOperator();
    this.text.end = this.cursor.at;
    return token;
  }

  private matchOperator(): Token {
    if (this.skip(Char.Newline)) return Token.Newline;
    if (this.skip(Char.Semicolon)) return this.skip(Char.Semicolon) ? Token.EndOfArm : Token.Semicolon;
    if (this.skip(Char.Bar)) return this.skip(Char.Bar) ? Token.AndOr : Token.Pipe;
    if (this.skip(Char.Ampersand)) return this.skip(Char.Ampersand) ? Token.AndOr : Token.Ampersand;
    if (this.skip(Char.OpenParen)) return Token.OpenParen;
    if (this.skip(Char.CloseParen)) return Token.CloseParen;
    if (this.skip(Char.Greater)) {
      if (!this.skip(Char.Greater) && !this.skip(Char.Ampersand)) this.skip(Char.Bar);
      return Token.Redirection;
    }
    if (!this.skip(Char.Less)) return Token.End;
    if (this.skip(Char.Less)) {
      this.skip(Char.Minus);
      return Token.HereDocument;
    }
    if (!this.skip(Char.Ampersand)) this.skip(Char.Greater);
    return Token.Redirection;
  }

  private skip(byte: i32): bool {
    if (this.cursor.peek() != byte) return false;
    this.cursor.at++;
    return true;
  }

  /** BitBake looks for no commands in a here-document, and honours continuations even in a quoted one. */
  private skipDocuments(): void {
    const cursor = this.cursor;
    let document = this.firstDocument;
    while (document && cursor.peek() != END) {
      while (document.indented && cursor.peek() == Char.Tab) cursor.at++;
      const line = cursor.at;
      while (cursor.peek() != Char.Newline && cursor.peek() != END) {
        cursor.at += cursor.peek() == Char.Backslash && cursor.peek(1) != END ? 2 : 1;
      }
      if (document.delimiter.equals(line, cursor.at)) document = document.next;
      this.skip(Char.Newline);
    }
    this.firstDocument = null;
    this.lastDocument = null;
  }
}
