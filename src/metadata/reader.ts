/** Reads files into a datastore, and follows their includes and inherits. */
import { readdirSync } from "node:fs";
import { basename, dirname } from "node:path";
import { type Place, UserError } from "../base/errors.ts";
import { Level, type Report } from "../base/report.ts";
import { closeMatches } from "../base/suggest.ts";
import { words } from "../base/text.ts";
import { type Datastore, TRUE } from "../core/datastore.ts";
import { ParseFailure } from "../core/problems.ts";
import type { Dialect } from "../dialect/dialect.ts";
import { PythonError } from "../python/peer.ts";
import { joinPath, type Sources } from "./sources.ts";

const INCLUDE_LIMIT = 100;
const KINDS = [".conf", ".bb", ".bbclass", ".inc"];
const INHERITED = "__inherit_cache";
/** Each item is an expression, a file and a line, with newlines between. */
const DEFERRED = "__BBDEFINHERITS";

export function isSkip(error: unknown): error is PythonError {
  return error instanceof PythonError && error.is("bb.parse.SkipRecipe");
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

export class Reader {
  /** The files being read, outermost first. */
  readonly #open: string[] = [];

  constructor(
    private readonly sources: Sources,
    private readonly context: { readonly dialect: Dialect; readonly report: Report },
  ) {}

  get isReading(): boolean {
    return this.#open.length > 0;
  }

  /** Whether the file at hand is one that the engine named, and not one that another includes. */
  get isAtTop(): boolean {
    return this.#open.length === 1;
  }

  /** Reads a file that must exist. Gives false if it skipped the recipe. */
  read(store: Datastore, name: string, isIncluded: boolean): boolean {
    const { path } = this.sources.find(store, name);
    if (!path) throw new ParseFailure(`file ${name} not found`, undefined, this.#searched(store, [name]));
    return this.#apply(store, path, name.endsWith(".conf") ? path : name, isIncluded);
  }

  #apply(store: Datastore, path: string, shownAs: string, isIncluded: boolean): boolean {
    const { history } = store;
    const apply = () => this.#applyStatements(store, path, shownAs, isIncluded);
    if (this.#open.length === INCLUDE_LIMIT) {
      const cycle = [...this.#open.slice(Math.max(0, this.#open.lastIndexOf(path))), path].join(" -> ");
      const cause = this.#open.includes(path) ? "a file includes itself, up to" : "includes nest beyond";
      throw new ParseFailure(`${cause} the limit of ${INCLUDE_LIMIT} levels: ${cycle}`, store.core.place);
    }
    this.#open.push(path);
    try {
      return history ? history.including(path, apply) : apply();
    } finally {
      this.#open.pop();
    }
  }

  #applyStatements(store: Datastore, path: string, shownAs: string, isIncluded: boolean): boolean {
    const { core } = store;
    const [isClass, isConfiguration] = [path.endsWith(".bbclass"), path.endsWith(".conf")];
    const outerFile = isIncluded && !isClass ? store.getVar("FILE", false) : null;
    const script = this.#script(path, shownAs, core.place);
    const movesFile = !isClass && (isConfiguration || path !== outerFile);
    if (isClass && !store.hasItem(INHERITED, path)) store.addItem(INHERITED, path);
    if (movesFile) store.setVar("FILE", path);
    let isWhole = true;
    try {
      core.keepingPlace(() => core.exports.apply(store.handle, script));
    } catch (error) {
      // A skip ends only the file that it happens in.
      if (isConfiguration || !isSkip(error)) throw error;
      store.setVar("__SKIPPED", TRUE);
      isWhole = false;
    }
    if (movesFile && outerFile) store.setVar("FILE", outerFile);
    return isWhole;
  }

  #script(path: string, shownAs: string, from?: Place): number {
    try {
      return this.sources.script(path, shownAs);
    } catch (error) {
      if (!(error instanceof Error && "syscall" in error)) throw error;
      throw new ParseFailure(`cannot read ${path}: ${error.message}`, from);
    }
  }

  #searched(store: Datastore, names: string[], first?: string): string | undefined {
    const [name = ""] = names;
    const along = name.startsWith("/") ? [] : (store.getVar("BBPATH") ?? "").split(":");
    const folders = [...(first === undefined ? [] : [first]), ...along];
    const neighbours = names.flatMap((each) =>
      ["", ...folders].flatMap((folder) => namesIn(dirname(joinPath(folder, each)))),
    );
    const [similar] = closeMatches(basename(name), new Set(neighbours));
    const searched =
      along.length > 0 ? `searched ${first ? `${first} and ` : ""}${along.length} folders of BBPATH` : "";
    return [searched, similar && `did you mean ${similar}?`].filter(Boolean).join("; ") || undefined;
  }

  include(store: Datastore, names: string, from: Place, isRequired: boolean): void {
    for (const name of words(store.expand(names))) {
      if (name === from.file) continue;
      if (!KINDS.some((kind) => name.endsWith(kind)))
        throw new ParseFailure(`${name} is not a BitBake file; those end in ${KINDS.join(", ")}`, from);
      const folder = from.file.includes("/") ? dirname(from.file) : "";
      const { path, isRepeat } = this.sources.find(store, name, folder);
      if (!path) {
        if (isRequired)
          throw new ParseFailure(
            `Could not include required file ${name}`,
            from,
            this.#searched(store, [name], folder),
          );
        store.history?.including(name, () => {});
        continue;
      }
      if (isRepeat && !this.#open.includes(path)) {
        this.context.report({
          level: Level.warning,
          text: `Duplicate inclusion for ${path} in ${store.getVar("FILE")}`,
        });
      }
      this.#apply(store, path, path, true);
    }
  }

  includeAll(store: Datastore, name: string, from: Place): void {
    const expanded = store.expand(name);
    for (const folder of (store.getVar("BBPATH") ?? "").split(":"))
      this.include(store, joinPath(folder, expanded), from, false);
  }

  inherit(store: Datastore, names: string, from: Place, isDeferred = false): void {
    const mayDefer = this.context.dialect.deferredClasses && !isDeferred;
    for (const name of words(store.expand(names))) {
      if (mayDefer && words(store.getVar("BB_DEFER_BBCLASSES")).includes(name)) {
        this.defer(store, name, from);
        continue;
      }
      const kind = store.getVar("__bbclasstype", false) ?? "recipe";
      const isPath = name.startsWith("/") || name.endsWith(".bbclass");
      const candidates = isPath ? [name] : [`classes-${kind}/${name}.bbclass`, `classes/${name}.bbclass`];
      let path: string | undefined;
      for (const candidate of candidates) path ??= this.sources.find(store, candidate).path;
      if (!path)
        throw new ParseFailure(`Could not inherit file ${candidates.at(-1)}`, from, this.#searched(store, candidates));
      if (!store.hasItem(INHERITED, path)) this.#apply(store, path, path, true);
    }
  }

  defer(store: Datastore, expression: string, { file, line }: Place): void {
    if (expression.includes("\n")) throw new UserError("a deferred inherit must stand on one line", { file, line });
    store.addItem(DEFERRED, `${expression}\n${file}\n${line}`);
  }

  deferred(store: Datastore): string[] {
    return store.list(DEFERRED).map((entry) => entry.slice(0, entry.indexOf("\n")));
  }

  /** In order. Those classes may defer more. */
  inheritDeferred(store: Datastore): void {
    for (let waiting = store.list(DEFERRED); waiting.length > 0; waiting = store.list(DEFERRED)) {
      const [expression = "", file = "", line] = (waiting.shift() as string).split("\n");
      store.setList(DEFERRED, waiting);
      this.inherit(store, expression, { file, line: Number(line) }, true);
    }
  }
}
