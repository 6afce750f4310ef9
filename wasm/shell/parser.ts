import { Findings } from "./findings";
import { Lexer, Token } from "./lexer";
import { Cursor, END } from "./quoting";
import { Char, Span } from "./span";

/**
 * Walks a script and records the commands that BitBake would see in it. Task hashes depend on that set, so where
 * BitBake overlooks a command, so does this.
 */
@unmanaged
export class Parser {
  private lexer: Lexer;

  constructor(
    private findings: Findings,
    script: Span,
  ) {
    this.lexer = new Lexer(findings, script);
  }

  script(): void {
    this.lexer.advance();
    this.skipNewlines();
    // At the top, BitBake needs no separator between commands: `function f { g; }` runs `function`, then `g`.
    while (!this.at(Token.End)) this.list();
  }

  private at(token: Token): bool {
    return this.lexer.token == token;
  }

  private atWord(): bool {
    return this.lexer.token <= Token.CloseBrace;
  }

  private atRedirection(): bool {
    return this.at(Token.Redirection) || this.at(Token.HereDocument);
  }

  private atCommand(): bool {
    const token = this.lexer.token;
    const opensCompound = (token >= Token.If && token <= Token.OpenBrace) || token == Token.OpenParen;
    return token == Token.Word || opensCompound || this.atRedirection();
  }

  private accept(token: Token): bool {
    if (!this.at(token)) return false;
    this.lexer.advance();
    return true;
  }

  private expect(token: Token, complaint: string): void {
    if (!this.accept(token)) this.fail(complaint);
  }

  private word(complaint: string): Span {
    const word = this.lexer.keep();
    if (this.atWord()) this.lexer.advance();
    else this.fail(complaint);
    return word;
  }

  private offsetOf(text: Span): usize {
    return text.start - this.lexer.cursor.origin;
  }

  private fail(complaint: string): void {
    this.findings.fail(this.offsetOf(this.lexer.text), complaint, this.lexer.keep());
    this.lexer.token = Token.End;
  }

  private skipNewlines(): void {
    while (this.at(Token.Newline)) this.lexer.advance();
  }

  private separator(): bool {
    const found = this.at(Token.Semicolon) || this.at(Token.Ampersand) || this.at(Token.Newline);
    if (this.accept(Token.Semicolon)) this.accept(Token.Semicolon);
    else this.accept(Token.Ampersand);
    this.skipNewlines();
    return found;
  }

  private list(): void {
    this.skipNewlines();
    do {
      this.accept(Token.Bang);
      this.command();
      while (this.at(Token.Pipe) || this.at(Token.AndOr)) {
        const startsPipeline = this.at(Token.AndOr);
        this.lexer.advance();
        this.skipNewlines();
        if (startsPipeline) this.accept(Token.Bang);
        this.command();
      }
    } while (this.separator() && this.atCommand());
  }

  private command(): void {
    if (this.at(Token.Word) || this.atRedirection()) this.simpleCommand();
    else this.compoundCommand("expected a command");
  }

  private compoundCommand(complaint: string): void {
    if (!this.findings.enter(this.offsetOf(this.lexer.text))) {
      this.lexer.token = Token.End;
    } else if (this.accept(Token.If)) {
      this.conditional();
    } else if (this.accept(Token.For)) {
      this.forLoop();
    } else if (this.accept(Token.While) || this.accept(Token.Until)) {
      this.list();
      this.loopBody();
    } else if (this.accept(Token.Case)) {
      this.selection();
    } else if (this.accept(Token.OpenBrace)) {
      this.list();
      this.expect(Token.CloseBrace, "expected '}'");
    } else if (this.accept(Token.OpenParen)) {
      this.list();
      this.expect(Token.CloseParen, "expected ')'");
    } else {
      this.fail(complaint);
    }
    this.findings.leave();
    this.redirections();
  }

  private conditional(): void {
    do {
      this.list();
      this.expect(Token.Then, "expected 'then'");
      this.list();
    } while (this.accept(Token.Elif));
    if (this.accept(Token.Else)) this.list();
    this.expect(Token.Fi, "expected 'fi'");
  }

  private acceptIn(): bool {
    this.skipNewlines();
    return this.lexer.text.spells("in") && this.accept(Token.Word);
  }

  private forLoop(): void {
    this.word("expected a variable's name");
    if (this.acceptIn()) while (this.atWord()) this.substitutions(this.word(""));
    this.accept(Token.Semicolon);
    this.skipNewlines();
    this.loopBody();
  }

  private loopBody(): void {
    this.expect(Token.Do, "expected 'do'");
    this.list();
    this.expect(Token.Done, "expected 'done'");
  }

  /** BitBake looks into neither the subject nor any pattern but an arm's first, and not that in a last `(x) ... esac`. */
  private selection(): void {
    this.word("expected a word");
    if (!this.acceptIn()) this.fail("expected 'in'");
    this.skipNewlines();
    for (let more = true; more && !this.at(Token.Esac); this.skipNewlines()) {
      const bracketed = this.accept(Token.OpenParen);
      const pattern = this.word("expected a pattern or 'esac'");
      while (this.accept(Token.Pipe)) this.word("expected a pattern");
      this.expect(Token.CloseParen, "expected ')'");
      this.skipNewlines();
      if (this.atCommand()) this.list();
      more = this.accept(Token.EndOfArm);
      if (more || !bracketed) this.substitutions(pattern);
    }
    this.expect(Token.Esac, "expected ';;' or 'esac'");
  }

  /** BitBake does not look into the target of a redirection. */
  private redirections(): void {
    while (this.atRedirection()) {
      const isDocument = this.at(Token.HereDocument);
      const indented = this.lexer.text.spells("<<-");
      this.lexer.advance();
      if (isDocument && this.atWord()) this.lexer.expectDocument(indented);
      this.word(isDocument ? "expected a here-document's delimiter" : "expected a file name");
    }
  }

  private simpleCommand(): void {
    const redirected = this.atRedirection();
    this.redirections();
    if (!this.at(Token.Word) && !this.at(Token.Fi)) return;
    const first = this.word("");
    if (!redirected && this.accept(Token.OpenParen)) {
      this.expect(Token.CloseParen, "expected ')' to define a function (arrays are not supported)");
      this.findings.addFunction(first);
      this.skipNewlines();
      this.compoundCommand("expected a function's body");
      return;
    }
    this.redirections();
    for (let last = first; this.lexer.token <= Token.Bang; this.redirections()) {
      const word = this.word("");
      last.next = word;
      last = word;
    }
    this.invocation(first);
  }

  private invocation(first: Span): void {
    // A first word with a substitution hides the command, as in `A=$(f) g`. Where BitBake looks into double quotes, it
    // also hides the substitutions of the second word.
    const hidden = this.substitutions(first);
    for (let word = first.next; word; word = word!.next) {
      if (!(hidden && this.findings.quotedSubstitutions && word == first.next)) this.substitutions(word);
    }
    if (hidden) return;

    let name: Span | null = first;
    while (name && name.has(Char.Equals)) name = name.next;
    if (!name || <i32>load<u8>(name.start) == Char.Dollar) return;
    if (name.spells("eval")) this.nested(join(first.next), first);
    else this.findings.addCommand(name);
  }

  /** Scans a word's own command substitutions, but not those in its `${...}`. Returns whether it has any. */
  private substitutions(word: Span): bool {
    if (!word.has(Char.Dollar) && !word.has(Char.Backquote)) return false;
    const findings = this.findings;
    const cursor = new Cursor(findings, this.lexer.cursor.origin, word.start, word.end);
    let found = false;
    let quoted = false;
    for (let byte = cursor.peek(); byte != END && !findings.failed; byte = cursor.peek()) {
      const opening = cursor.substitutionOpening();
      const start = cursor.written + opening;
      const entersOrLeaves = byte == Char.Quote && findings.quotedSubstitutions;
      if (entersOrLeaves) quoted = !quoted;
      if (entersOrLeaves || (quoted && byte == Char.Apostrophe)) cursor.take();
      else cursor.takePart();
      if (!opening || findings.failed) continue;
      this.nested(new Span(start, cursor.written - 1), word);
      found = true;
    }
    return found;
  }

  private nested(script: Span, within: Span): void {
    const findings = this.findings;
    if (findings.failed) return;
    findings.budget -= script.length + 1;
    if (findings.budget < 0) findings.fail(0, "the code is nested too deeply");
    if (findings.enter(0)) new Parser(findings, script).script();
    findings.leave();
    if (findings.failed) findings.offset = this.offsetOf(within);
  }
}

/** The words with their quotes still on, which is how BitBake reads what `eval` runs. */
function join(words: Span | null): Span {
  let size: usize = 0;
  for (let word = words; word; word = word!.next) size += word.length + 1;
  const text = Span.reserve(size);
  for (let word = words; word; word = word!.next) {
    text.append(word.start, word.end);
    text.appendByte(Char.Space);
  }
  return text;
}
