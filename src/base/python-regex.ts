/** Translates the regular expressions that metadata writes for Python's `re` into JavaScript's. */
import { UserError } from "./errors.ts";

/** A pattern that Python rejects too, or one that has no translation. */
export class PatternError extends UserError {
  constructor(
    pattern: string,
    problem: string,
    /** Whether Python would accept the pattern. */
    readonly unsupported = false,
  ) {
    super(`${unsupported ? "unsupported" : "invalid"} regular expression '${pattern}': ${problem}`);
  }
}

const CONTROLS: Record<string, string> = { a: "\x07", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" };
const UNICODE_CLASSES: Record<string, string> = {
  d: "\\p{Nd}",
  s: "\\p{White_Space}\\x1c-\\x1f",
  w: "\\p{L}\\p{N}_",
};
const ASCII_CLASSES: Record<string, string> = { d: "0-9", s: "\\t-\\r ", w: "a-zA-Z0-9_" };

/** One character, spelt so that it stands for itself anywhere in a JavaScript pattern with the `u` or `v` flag. */
export function literal(character: string): string {
  return /\w/.test(character) ? character : `\\u{${character.codePointAt(0)?.toString(16)}}`;
}

class Translator {
  #at = 0;
  flags = "";

  constructor(readonly pattern: string) {}

  #take(syntax: RegExp): RegExpExecArray | null {
    const match = syntax.exec(this.pattern.slice(this.#at));
    if (match) this.#at += match[0].length;
    return match;
  }

  #fail(problem: string, unsupported = false): never {
    throw new PatternError(this.pattern, `${problem} at position ${this.#at}`, unsupported);
  }

  translate(): string {
    for (let found = this.#take(/^\(\?([aimsux]+)\)/); found; found = this.#take(/^\(\?([aimsux]+)\)/)) {
      this.flags += found[1];
    }
    const source = this.#sequence(this.flags);
    return this.#at < this.pattern.length ? this.#fail("unbalanced parenthesis") : source;
  }

  /** Everything up to the end of the enclosing group. */
  #sequence(flags: string): string {
    let source = "";
    let repeatable = false;
    while (this.#at < this.pattern.length && this.pattern[this.#at] !== ")") {
      if (this.#take(/^\(\?#[^)]*\)/) || (flags.includes("x") && this.#take(/^(\s+|#.*)/))) continue;
      const repeat = this.#take(/^([*+?]|\{(?:\d+|\d*,\d*)\})([?+]?)/);
      if (repeat) {
        if (!repeatable) this.#fail("nothing to repeat");
        if (repeat[2] === "+") this.#fail("a possessive repeat", true);
        source += repeat[0].replace("{,", "{0,");
        repeatable = false;
        continue;
      }
      const boundary = this.#boundary(flags);
      source += boundary ?? this.#atom(flags);
      repeatable = boundary === undefined;
    }
    return source;
  }

  #boundary(flags: string): string | undefined {
    const word = this.#category("w", flags);
    switch (this.#take(/^([|^$]|\\[AZbB])/)?.[0]) {
      case "|":
        return "|";
      case "^":
        return flags.includes("m") ? "(?<![^\\n])" : "^";
      case "$":
        return flags.includes("m") ? "(?![^\\n])" : "(?=\\n?$)";
      case "\\A":
        return "^";
      case "\\Z":
        return "$";
      case "\\b":
        return `(?:(?<=${word})(?!${word})|(?<!${word})(?=${word}))`;
      case "\\B":
        return `(?:(?<=${word})(?=${word})|(?<!${word})(?!${word}))`;
      default:
        return undefined;
    }
  }

  #atom(flags: string): string {
    if (this.#take(/^\./)) return flags.includes("s") ? "[^]" : "[^\\n]";
    if (this.#take(/^\[/)) return this.#set(flags);
    const named = this.#take(/^\(\?P=(\w+)\)/);
    if (named) return `\\k<${named[1]}>`;
    if (this.#take(/^\(/)) return this.#group(flags);
    const numbered = this.#take(/^\\(?![0-7]{3})[1-9]\d?/);
    if (numbered) return `(?:${numbered[0]})`;
    const category = this.#take(/^\\([dswDSW])/)?.[1];
    return category ? this.#category(category, flags) : literal(this.#character());
  }

  #group(outer: string): string {
    const body = (flags = outer): string => {
      const source = this.#sequence(flags);
      return this.#take(/^\)/) ? source : this.#fail("missing ), unterminated group");
    };
    if (!this.#take(/^\?/)) return `(${body()})`;
    const name = this.#take(/^P<(\w+)>/)?.[1];
    if (name) return `(?<${name}>${body()})`;
    const look = this.#take(/^<?[=!]/)?.[0];
    if (look) return `(?:(?${look}${body()}))`;
    const scoped = this.#take(/^([aimsux]*)(?:-([imsx]+))?:/);
    if (scoped) {
      const [, on = "", off = ""] = scoped;
      const caseChange = on.includes("i") ? "i" : off.includes("i") ? "-i" : "";
      return `(?${caseChange}:${body([...(outer + on)].filter((flag) => !off.includes(flag)).join(""))})`;
    }
    if (this.#take(/^>/)) this.#fail("an atomic group", true);
    if (this.#take(/^\(/)) this.#fail("a conditional group", true);
    return this.#fail(this.#take(/^[a-z]+\)/) ? "global flags not at the start" : "unknown extension");
  }

  #set(flags: string): string {
    let source = this.#take(/^\^/) ? "[^" : "[";
    do {
      if (this.#at >= this.pattern.length) this.#fail("unterminated character set");
      const category = this.#take(/^\\([dswDSW])/)?.[1];
      if (category) {
        source += this.#category(category, flags);
      } else {
        source += literal(this.#character());
        if (this.#take(/^-(?=[^\]])/)) source += `-${literal(this.#character())}`;
      }
    } while (!this.#take(/^\]/));
    return `${source}]`;
  }

  #category(letter: string, flags: string): string {
    const members = (flags.includes("a") ? ASCII_CLASSES : UNICODE_CLASSES)[letter.toLowerCase()];
    return `[${letter === letter.toLowerCase() ? "" : "^"}${members}]`;
  }

  /** One character, as itself or as an escape. */
  #character(): string {
    const plain = this.#take(/^(?:[^\\]|\\[^a-zA-Z0-9])/u)?.[0];
    if (plain) return plain.replace(/^\\/, "");
    const hex = this.#take(/^\\(?:x[\da-fA-F]{2}|u[\da-fA-F]{4}|U00(?:0[\da-fA-F]|10)[\da-fA-F]{4})/)?.[0];
    if (hex) return String.fromCodePoint(Number.parseInt(hex.slice(2), 16));
    const octal = this.#take(/^\\([0-7]{1,3})/)?.[1];
    if (octal) return String.fromCodePoint(Number.parseInt(octal, 8));
    if (this.#take(/^\\b/)) return "\b";
    if (this.#take(/^\\N\{/)) this.#fail("a character given by name", true);
    return CONTROLS[this.#take(/^\\([afnrtv])/)?.[1] ?? ""] ?? this.#fail("bad escape");
  }
}

export interface PatternOptions {
  /** Match only at the start of the text, as `re.match` does. Otherwise the result acts as `re.search`. */
  atStart?: boolean;
  /** Give the result the `g` flag, for replacing every match. */
  global?: boolean;
}

/** Groups keep their numbers and names. Throws a `PatternError`. */
export function pythonRegex(pattern: string, { atStart, global }: PatternOptions = {}): RegExp {
  const translator = new Translator(pattern);
  const source = translator.translate();
  const flags = `v${translator.flags.includes("i") ? "i" : ""}${global ? "g" : ""}`;
  try {
    return new RegExp(atStart ? `^(?:${source})` : source, flags);
  } catch (error) {
    throw new PatternError(pattern, (error as Error).message.replace(/^Invalid regular expression: /, ""));
  }
}
