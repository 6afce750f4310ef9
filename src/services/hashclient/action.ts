import type { ArgsDef, ParsedArgs } from "citty";
import type { Client } from "../rpc/client.ts";

export interface Connection {
  client: Client;
  /** Opens one more, with the same login. */
  another(): Client;
  /** The pairs given with `--where KEY VALUE`. */
  where: Record<string, string>;
}

/** One command of `bitbake-hashclient`. */
export interface Action<Args extends ArgsDef = ArgsDef> {
  description: string;
  args?: Args;
  run(connection: Connection, args: ParsedArgs<Args>): Promise<void>;
}

export function action<const Args extends ArgsDef>(definition: Action<Args>): Action {
  return definition as unknown as Action;
}

export function positional(description: string) {
  return { type: "positional", required: true, description } as const;
}

const FIRST_COLUMN = 20;

export function printTable(titles: [string, string], rows: [string, string | number][]): void {
  const line = ([name, value]: [string, string | number]) => `${name.padEnd(FIRST_COLUMN)}| ${value}`;
  const rule = "-".repeat(FIRST_COLUMN);
  console.log([line(titles), `${rule}+${rule}`, ...rows.map(line)].join("\n"));
}

/** Prints `Label: value` lines with the values in one column. */
export function printFields(fields: Record<string, string | number | undefined>): void {
  const width = Math.max(...Object.keys(fields).map((label) => label.length)) + 2;
  for (const [label, value] of Object.entries(fields)) {
    if (value !== undefined) console.log(`${label}:`.padEnd(width) + value);
  }
}
