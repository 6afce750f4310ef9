/** Writes variables and functions as shell text: for `bitbake -e`, and for the scripts that tasks run. */
import { basename } from "node:path";
import { UserError } from "../base/errors.ts";
import { byCodePoint, toBoolean, words } from "../base/text.ts";
import type { Dialect } from "../dialect/dialect.ts";
import { PythonError } from "../python/peer.ts";
import type { Datastore } from "./datastore.ts";
import type { Change, Inclusion } from "./history.ts";
import { Request } from "./layout.ts";

function flagSaysYes(store: Datastore, name: string, flag: string): boolean {
  const value = store.getVarFlag(name, flag);
  const answer = toBoolean(value);
  if (answer === undefined) throw new UserError(`${name}[${flag}] is "${value}", which is neither a yes nor a no`);
  return answer;
}

function isPythonFunction(store: Datastore, name: string): boolean {
  return store.hasFlag(name, "func") && store.hasFlag(name, "python");
}

function exportCandidates({ core }: Datastore): string[] {
  const names = core.memory.items(core.exports.exportCandidateList());
  return names.filter((name) => !name.startsWith("__")).sort(byCodePoint);
}

export function exportedNames(store: Datastore): string[] {
  return exportCandidates(store).filter(
    (name) => flagSaysYes(store, name, "export") && !flagSaysYes(store, name, "unexport"),
  );
}

/** A variable's own changes, and then those of its alternatives, whether they apply or not. */
function changesOf(store: Datastore, name: string): Change[] {
  const changes = [...(store.history?.of(name) ?? [])];
  const alternatives = store.core.memory.items(store.perform(Request.alternatives, name));
  for (let index = 0; index < alternatives.length; index += 2) {
    for (const change of store.history?.of(alternatives[index] as string) ?? []) {
      if (change.flag !== undefined && !/^[_:]/.test(change.flag)) continue;
      changes.push({ ...change, op: `override[${alternatives[index + 1]}]:${change.op}` });
    }
  }
  return changes;
}

export function historyText(store: Datastore, name: string, unexpanded: string): string {
  const changes = changesOf(store, name);
  const written = `#   "${unexpanded.replaceAll("\n", "\n#")}"\n`;
  if (changes.length === 0) return `#\n# $${name}\n#   [no history recorded]\n#\n${written}`;
  const entries = changes.map(({ op, file, line, func, flag, detail }) => {
    const origin = func ? `${basename(file)}:${line} [${func}]` : `${file}:${line}`;
    const text = store.core.describe(detail).replaceAll("\n", "\n#     ");
    return `#   ${op} ${origin}\n#     ${flag === undefined ? "" : `[${flag}] `}"${text}"\n`;
  });
  if (changes.length === 1) return `#\n# $${name}\n${entries[0]}`;
  return `#\n# $${name} [${changes.length} operations]\n${entries.join("")}# pre-expansion value:\n${written}`;
}

export function inclusionText(inclusions: readonly Inclusion[]): string {
  const lines = ({ file, children }: Inclusion, indent: string): string[] => [
    `# ${indent}${file}${children.length > 0 ? " includes:" : ""}`,
    ...children.flatMap((child) => lines(child, `${indent}  `)),
  ];
  return ["#", "# INCLUDE HISTORY:", "#", ...inclusions.flatMap((inclusion) => lines(inclusion, ""))].join("\n");
}

export class Emitter {
  constructor(
    private readonly store: Datastore,
    private readonly dialect: Dialect,
    /** In a script, every line of an error's text is made a comment. */
    private readonly isForRunning = false,
  ) {}

  #quoted(value: string): string {
    const special = this.dialect.escapeBackquotes ? /["$`]/g : /["$]/g;
    return `"${value.replace(special, "\\$&").replaceAll("\n", " \\\n")}"`;
  }

  /** With `all`, any variable is shown, with its history. Otherwise only exports and shell functions are. */
  variable(name: string, all: boolean, isListed = false): { text: string; isFunction: boolean } {
    const { store } = this;
    const plain = (text: string) => ({ text, isFunction: false });
    if (isPythonFunction(store, name)) return plain("");
    const isFunction = store.hasFlag(name, "func");
    const [isExported, isUnset] = [flagSaysYes(store, name, "export"), flagSaysYes(store, name, "unexport")];
    if (!(all || isExported || isUnset || isFunction)) return plain("");

    let value: string | null;
    try {
      value = isListed ? store.listedValue(name) : store.getVar(name);
    } catch (error) {
      if (!(error instanceof PythonError || error instanceof UserError)) throw error;
      const [type, message] = error instanceof PythonError ? [error.typeName, error.detail] : ["Error", error.message];
      const text = `expansion of ${name} threw ${type}: ${message}`;
      return plain(`# ${this.isForRunning ? text.replaceAll("\n", "\n# ") : text}\n`);
    }
    if (!all && /[-.{}+]/.test(name)) return plain("");
    const history = all ? historyText(store, name, store.getVar(name, false) ?? "None") : "";
    const key = store.expand(name);
    if (isUnset) return plain(`${history}unset ${key}\n`);
    if (value === null) return plain(history);
    if (key.startsWith("BASH_FUNC_")) {
      const inner = key.slice("BASH_FUNC_".length, -2);
      return { text: `${history}${inner}() ${value.slice(3)}\nexport -f ${inner}\n`, isFunction: true };
    }
    if (!isFunction) return plain(`${history}${isExported ? "export " : ""}${key}=${this.#quoted(value)}\n`);
    const [line, file] = ["lineno", "filename"].map((flag) => store.getVarFlag(name, flag, false) ?? "None");
    let end = value.length;
    while (value[end - 1] === "\n") end--;
    return { text: `${history}# line: ${line}, file: ${file}\n${key}() {\n${value.slice(0, end)}\n}\n`, isFunction };
  }

  #paragraph(name: string, all: boolean): string {
    const { text, isFunction } = this.variable(name, all, all);
    return isFunction ? `${text}\n` : text;
  }

  /** Variables and then shell functions, each by name. */
  environment(all: boolean, hidden?: string): string {
    const keys = this.store.keys().filter((name) => !name.startsWith("__") && name !== hidden);
    const functions = new Set(keys.filter((name) => this.store.hasFlag(name, "func")));
    const variables = keys.filter((name) => !functions.has(name)).map((name) => this.#paragraph(name, all));
    return [...variables, ...[...functions].map((name) => this.#paragraph(name, false))].join("");
  }

  pythonFunctions(): string {
    const names = this.store.keys().filter((name) => isPythonFunction(this.store, name));
    return names.map((name) => `\npython ${name} () {\n${this.store.getVar(name, false) ?? "None"}}\n\n`).join("");
  }

  /** A function and all that it calls, directly or through `[vardeps]`, the nearest first. */
  #reach(name: string, calls: (name: string) => string[], isWanted: (name: string) => boolean): string[] {
    const order = [name];
    const seen = new Set<string>();
    for (let level = [name]; level.length > 0; ) {
      const called = level.flatMap((caller) => [...calls(caller), ...words(this.store.getVarFlag(caller, "vardeps"))]);
      level = [...new Set(called)].filter((callee) => !seen.has(callee) && isWanted(callee)).sort(byCodePoint);
      for (const callee of level) seen.add(callee);
      order.push(...level);
    }
    return order;
  }

  /** The exports, a shell function, and the shell functions that it needs. */
  shellScript(name: string): string {
    const { store } = this;
    const { exports, memory } = store.core;
    const variables = exportCandidates(store).filter((key) => !store.hasFlag(key, "func"));
    const commands = (key: string) =>
      memory.items(exports.shellCommands(memory.atom(store.getVar(key) ?? ""), memory.atom(key)));
    const functions = this.#reach(name, commands, (key) => store.hasFlag(key, "func") && !store.hasFlag(key, "python"));
    const settings = variables.map((key) => this.variable(key, false).text);
    return [...settings, "\n", ...functions.map((key) => this.#paragraph(key, false))].join("");
  }

  /** The record of what a Python function runs. It is for reading, not for running. */
  pythonScript(name: string, calls: (code: string, name: string) => string[]): string {
    const body = (key: string) => this.store.getVar(key, false) ?? "";
    const functions = this.#reach(
      name,
      (key) => calls(body(key), key),
      (key) => isPythonFunction(this.store, key),
    );
    const sources = functions.map((key) =>
      (body(key).startsWith("def") ? body(key) : `def ${key}(d):\n${body(key)}`).trim(),
    );
    sources.splice(1, 0, `${name}(d)`);
    return sources.map((source) => `${source}\n\n`).join("");
  }
}
