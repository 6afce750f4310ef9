import type { ArgsDef } from "citty";
import { UserError } from "../base/errors.ts";

/**
 * Refuses an option that is not declared. citty lets one pass, and a server must not start without a `--read-only` that
 * was misspelt.
 */
export function checkOptions(rawArgs: readonly string[], declared: ArgsDef): void {
  const takesValue = new Map<string, boolean>();
  for (const [name, definition] of Object.entries(declared)) {
    const aliases = "alias" in definition ? [definition.alias ?? []].flat() : [];
    for (const each of [name, ...aliases]) takesValue.set(each, definition.type !== "boolean");
    if (definition.type === "boolean" && definition.default) takesValue.set(`no-${name}`, false);
  }
  for (let at = 0; at < rawArgs.length && rawArgs[at] !== "--"; at++) {
    const [, long, short, rest] = /^-(?:-([^=]+)|([^-\d]))(.*)$/s.exec(rawArgs[at] ?? "") ?? [];
    const name = long ?? short;
    if (name === undefined) continue;
    if (!takesValue.has(name)) throw new UserError(`there is no option ${rawArgs[at]}; --help lists the options`);
    if (takesValue.get(name) && !rest && ++at === rawArgs.length)
      throw new UserError(`${rawArgs[at - 1]} needs a value`);
  }
}

export function wholeNumber(name: string, text: string, least = 0): number {
  if (!/^\d+$/.test(text) || Number(text) < least) {
    throw new UserError(`${name} is "${text}", but must be a whole number of at least ${least}`);
  }
  return Number(text);
}
