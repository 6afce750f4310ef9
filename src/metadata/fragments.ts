/** `addfragments PREFIX LIST DESCRIPTIONS BUILTINS`: configuration files, and settings, that a list switches on. */
import { existsSync } from "node:fs";
import { type Place, UserError } from "../base/errors.ts";
import { Level } from "../base/report.ts";
import { words } from "../base/text.ts";
import type { Datastore } from "../core/datastore.ts";
import { ENGINE } from "../core/history.ts";
import { Read, Request } from "../core/layout.ts";
import { ParseFailure } from "../core/problems.ts";
import type { Parser } from "./parser.ts";
import { joinPath } from "./sources.ts";

function setBuiltin(
  store: Datastore,
  list: string,
  fragment: string,
  variable: string,
  value: string,
  place: Place,
): void {
  if (store.value(variable, Read.expanded + Read.noWeakDefault) !== null) {
    const hint = `remove the assignment, or run: bitbake-config-build disable-fragment ${fragment}`;
    throw new UserError(
      `A builtin fragment '${fragment}' is used while ${variable} has already got an assignment.`,
      place,
      hint,
    );
  }
  const cause = store.history
    ?.of(list)
    .findLast(({ op, detail }) => /^(set|append)$/.test(op) && String(detail).includes(fragment));
  const origin = cause
    ? { file: cause.file, line: cause.line, detail: `${value} (${list} contains "${fragment}")` }
    : ENGINE;
  store.from(origin, () => store.perform(Request.setParsing, variable, value));
}

export function addFragments({ python, reader, report }: Parser, store: Datastore, text: string, place: Place): void {
  const parts = words(text);
  const [list, described, builtinList] = parts.splice(-3);
  if (!list || !described || !builtinList || parts.length === 0) {
    throw new ParseFailure("addfragments takes a path prefix and the names of three variables", place);
  }
  if (store.getVar("_BB_SKIP_FRAGMENTS") === "1") return;
  const fragments = words(store.getVar(list));
  const layers = words(store.getVar("BBLAYERS"));
  const descriptions = words(store.getVar(described));
  const builtins = new Map(words(store.getVar(builtinList)).map((entry) => entry.split(":") as [string, string]));
  for (const kind of builtins.keys()) {
    const rivals = fragments.filter((fragment) => fragment.startsWith(`${kind}/`));
    if (rivals.length < 2) continue;
    report({
      level: Level.warning,
      text: `Multiple builtin fragments are enabled for ${kind} via variable ${list}: ${rivals.join(" ")}`,
    });
  }

  for (const fragment of fragments) {
    const [, owner, name] = /^([^/]*)\/(.*)$/.exec(fragment) ?? [];
    if (owner === undefined || name === undefined)
      throw new UserError(`${list} has '${fragment}', which is not LAYER/NAME`, place);
    const variable = builtins.get(owner);
    if (variable) {
      setBuiltin(store, list, fragment, variable, name, place);
      continue;
    }
    const relative = store.expand(`${parts.join(" ")}/${name}.conf`);
    const isWanted = (path: string) =>
      existsSync(path) && python.call("bb._metadata.layer_of", store.handle, path) === owner;
    const path = layers.map((layer) => joinPath(layer, relative)).find(isWanted);
    if (!path)
      throw new UserError(`Could not find fragment ${fragment} in enabled layers:\n\t${layers.join("\n\t")}`, place);
    reader.include(store, path, place, true);
    for (const description of descriptions) {
      store.setVarFlag(description, fragment, store.getVar(description));
      store.setVar(description, null);
    }
  }
}
