/** Reads command lines as Python's argparse does, since scripts rely on that: `-DDD`, `-ccompile`, repeated options. */
import { type ArgsDef, type CommandDef, defineCommand } from "citty";
import { closeMatches } from "../base/suggest.ts";
import { UsageError } from "./failure.ts";

export interface Option {
  /** A flag, a flag that counts, an option with a value, or one that collects its values. */
  kind: "flag" | "count" | "value" | "list";
  short?: string;
  /** What the help calls its value. */
  hint?: string;
  help: string;
}

export type OptionTable = Record<string, Option>;

type ValueOf = { flag: boolean; count: number; value: string | undefined; list: string[] };
export type Values<Table extends OptionTable> = { [Name in keyof Table]: ValueOf[Table[Name]["kind"]] };

function unknownOption(spelling: string, table: OptionTable): UsageError {
  const [similar] = closeMatches(
    spelling,
    Object.keys(table).map((name) => `--${name}`),
  );
  const advice = similar ? `did you mean ${similar}?` : "--help lists the options";
  return new UsageError(`there is no option ${spelling}; ${advice}`);
}

export function readOptions<Table extends OptionTable>(
  args: readonly string[],
  table: Table,
): { options: Values<Table>; words: string[] } {
  const entries = Object.entries(table);
  const values: Record<string, ValueOf[keyof ValueOf]> = {};
  for (const [name, { kind }] of entries) values[name] = { flag: false, count: 0, value: undefined, list: [] }[kind];
  const words: string[] = [];
  const rest = [...args];
  const isOption = (word: string) => /^-(?![\d.]*$)/.test(word);

  /** Returns whether the option takes a value. */
  const take = (spelling: string, attached: string | undefined): boolean => {
    const found = entries.find(([name, { short }]) => spelling === `--${name}` || (short && spelling === `-${short}`));
    if (!found) throw unknownOption(spelling, table);
    const [name, { kind }] = found;
    if (kind === "flag" || kind === "count") {
      values[name] = kind === "flag" || Number(values[name]) + 1;
      return false;
    }
    const value = attached ?? (isOption(rest[0] ?? "") ? undefined : rest.shift());
    if (value === undefined) throw new UsageError(`${spelling} needs a value`);
    values[name] = kind === "list" ? [...(values[name] as string[]), value] : value;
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

export interface Command<Table extends OptionTable> {
  name: string;
  description: string;
  /** The words that are not options. */
  words?: { name: string; help: string; least: number; most: number };
  options: Table;
  /** Returns the exit status. */
  run(options: Values<Table>, words: string[], rawArgs: string[]): number | Promise<number>;
}

export function command<const Table extends OptionTable>(spec: Command<Table>): CommandDef {
  const { name, description, words: expected } = spec;
  const args: ArgsDef = {};
  if (expected) args[expected.name] = { type: "positional", description: expected.help, required: false };
  for (const [option, { kind, short, hint, help }] of Object.entries(spec.options)) {
    const type = kind === "flag" || kind === "count" ? "boolean" : "string";
    args[option] = { type, alias: short, description: help, valueHint: hint };
  }
  return defineCommand({
    meta: { name, description },
    args,
    run({ rawArgs }) {
      const { options, words } = readOptions(rawArgs, spec.options);
      const extra = words[expected?.most ?? 0];
      if (extra !== undefined) throw new UsageError(`${name} does not expect "${extra}"; --help shows its usage`);
      if (expected && words.length < expected.least) {
        throw new UsageError(`${name} needs ${expected.name.toUpperCase()}; --help shows its usage`);
      }
      return spec.run(options, words, rawArgs);
    },
  });
}
