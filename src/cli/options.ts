/** Reads command lines as Python's argparse does, since scripts rely on that: `-DDD`, `-ccompile`, repeated options. */
import { type ArgsDef, type CommandDef, defineCommand } from "citty";
import { closeMatches } from "../base/suggest.ts";
import { UsageError } from "../query/failure.ts";

export interface Option {
  /** A flag, a flag that counts, an option with a value, one that collects its values, or one with two values. */
  kind: "flag" | "count" | "value" | "list" | "pair";
  short?: string;
  /** What the help calls its value. */
  hint?: string;
  /** Words that may follow a flag and change nothing, because some release of BitBake wants one of them there. */
  synonyms?: readonly string[];
  help: string;
}

export type OptionTable = Record<string, Option>;

type ValueOf = { flag: boolean; count: number; value: string | undefined; list: string[]; pair: string[] };
export type Values<Table extends OptionTable> = { [Name in keyof Table]: ValueOf[Table[Name]["kind"]] };

function unknownOption(spelling: string, table: OptionTable): UsageError {
  const [similar] = closeMatches(
    spelling,
    Object.keys(table).map((name) => `--${name}`),
  );
  const advice = similar ? `did you mean ${similar}?` : "--help lists the options";
  return new UsageError(`there is no option ${spelling}; ${advice}`);
}

function findOption(spelling: string, { options, exact }: Syntax): [string, Option] {
  const entries = Object.entries(options);
  const found = entries.find(([name, { short }]) => spelling === `--${name}` || (short && spelling === `-${short}`));
  if (found) return found;
  const begun = exact ? [] : entries.filter(([name]) => spelling.length > 2 && `--${name}`.startsWith(spelling));
  if (begun.length > 1) throw new UsageError(`${spelling} could be ${begun.map(([name]) => `--${name}`).join(" or ")}`);
  if (!begun[0]) throw unknownOption(spelling, options);
  return begun[0];
}

function readOptions<Table extends OptionTable>(
  args: readonly string[],
  syntax: Syntax<Table>,
): { options: Values<Table>; words: string[] } {
  const values: Record<string, ValueOf[keyof ValueOf]> = {};
  for (const [name, { kind }] of Object.entries(syntax.options))
    values[name] = { flag: false, count: 0, value: undefined, list: [], pair: [] }[kind];
  const words: string[] = [];
  const rest = [...args];
  const isOption = (word: string) => /^-(?![\d.]*$)/.test(word);

  /** Returns whether the option takes a value. */
  const take = (spelling: string, attached: string | undefined): boolean => {
    const [name, { kind, synonyms }] = findOption(spelling, syntax);
    if (kind === "flag" || kind === "count") {
      values[name] = kind === "flag" || Number(values[name]) + 1;
      if (attached === undefined && synonyms?.includes(rest[0] ?? "")) rest.shift();
      return attached !== undefined && !!synonyms?.includes(attached);
    }
    const next = () => {
      const word = rest.shift();
      if (word !== undefined && !isOption(word)) return word;
      throw new UsageError(`${spelling} needs ${kind === "pair" ? "two values" : "a value"}`);
    };
    const value = attached ?? next();
    if (kind === "pair") values[name] = [value, next()];
    else values[name] = kind === "list" ? [...(values[name] as string[]), value] : value;
    return true;
  };

  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (word === "--") words.push(...rest.splice(0));
    else if (!isOption(word)) words.push(word);
    else if (word.startsWith("--")) {
      const [, spelling = "", attached] = /^([^=]*)(?:=(.*))?$/s.exec(word) ?? [];
      if (!take(spelling, attached) && attached !== undefined) throw new UsageError(`${spelling} takes no value`);
    } else {
      for (let at = 1; at < word.length; at++) {
        if (take(`-${word[at]}`, word.slice(at + 1).replace(/^=/, "") || undefined)) break;
      }
    }
  }
  return { options: values as Values<Table>, words };
}

export interface Syntax<Table extends OptionTable = OptionTable> {
  name: string;
  description: string;
  /** The words that are not options. */
  words?: { name: string; help: string; least: number; most: number };
  options: Table;
  /** Long options must be written out. Otherwise a beginning that only one of them has will do. */
  exact?: boolean;
}

export interface Command<Table extends OptionTable> extends Syntax<Table> {
  /** Returns the exit status. */
  run(options: Values<Table>, words: string[], rawArgs: string[]): number | Promise<number>;
}

export function readCommandLine<Table extends OptionTable>(args: readonly string[], syntax: Syntax<Table>) {
  const { name, words: expected } = syntax;
  const { options, words } = readOptions(args, syntax);
  const extra = words[expected?.most ?? 0];
  if (extra !== undefined) throw new UsageError(`${name} does not expect "${extra}"; --help shows its usage`);
  if (expected && words.length < expected.least) {
    throw new UsageError(`${name} needs ${expected.name.toUpperCase()}; --help shows its usage`);
  }
  return { options, words };
}

/** The syntax as citty describes it in `--help`. */
export function declare({ name, description, words, options }: Syntax): CommandDef {
  const args: ArgsDef = {};
  if (words) args[words.name] = { type: "positional", description: words.help, required: false };
  for (const [option, { kind, short, hint, help }] of Object.entries(options)) {
    const type = kind === "flag" || kind === "count" ? "boolean" : "string";
    args[option] = { type, alias: short, description: help, valueHint: hint };
  }
  return { meta: { name, description }, args };
}

export function command<const Table extends OptionTable>(spec: Command<Table>): CommandDef {
  return defineCommand({
    ...declare(spec),
    run({ rawArgs }) {
      const { options, words } = readCommandLine(rawArgs, spec);
      return spec.run(options, words, rawArgs);
    },
  });
}
