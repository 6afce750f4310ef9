/** Parses a recipe with its bbappends, and makes its variants. bb/_metadata.py has the order of the finalising steps. */
import { resolve } from "node:path";
import { HandledError, UserError } from "../base/errors.ts";
import { words } from "../base/text.ts";
import { type Datastore, isTruthy } from "../core/datastore.ts";
import { Kind } from "../core/layout.ts";
import type { Parser } from "./parser.ts";
import { isSkip } from "./reader.ts";
import type { RecipeFile } from "./summary.ts";

/** The value of `BBINCLUDED`: every path that the parse tried. */
export function includedFiles({ sources }: Parser, handle: number): string {
  return [...sources.triedPaths(handle, true), ...sources.triedPaths(handle, false)]
    .map((path) => resolve(path))
    .join(" ");
}

/** The text is long and seldom read, so it is put together only then. */
export function noteIncluded(parser: Parser, store: Datastore): void {
  store.setVar("BBINCLUDED", store.history ? includedFiles(parser, store.handle) : [Kind.deferred, "BBINCLUDED"]);
}

function mapVirtualProviders(store: Datastore, tasks: readonly string[]): void {
  const depends = words(store.getVar("DEPENDS"));
  const virtuals = words(store.getVar("BB_RECIPE_VIRTUAL_PROVIDERS"));
  const provider = (name: string) => (virtuals.includes(name) ? store.getVar(`PREFERRED_PROVIDER_${name}`) : name);
  const unprovided = depends.find((name) => !provider(name));
  if (unprovided) throw new UserError(`recipe virtual provider PREFERRED_PROVIDER_${unprovided} not set`);
  store.setVar("DEPENDS", depends.map(provider).join(" "));
  for (const task of tasks) {
    const entries = words(store.getVarFlag(task, "depends")).map((entry) => {
      const [name = "", ...rest] = entry.split(":");
      if (rest.length !== 1) throw new UserError(`${task}[depends] has '${entry}', which is not RECIPE:TASK`);
      return `${provider(name) ?? "None"}:${rest[0]}`;
    });
    store.setVarFlag(task, "depends", entries.join(" "));
  }
}

export function tabulateTasks({ core, dialect }: Parser, store: Datastore, tasks: readonly string[]): void {
  if (dialect.recipeVirtualProviders) mapVirtualProviders(store, tasks);
  core.exports.tabulate(store.handle, core.memory.list(tasks));
}

export function conclude(parser: Parser, store: Datastore): void {
  noteIncluded(parser, store);
  const has = (name: string) => isTruthy(store.value(name));
  if (has("__BBAUTOREV_SEEN") && has("__BBSRCREV_SEEN") && !has("__BBAUTOREV_ACTED_UPON")) {
    throw new UserError(
      "AUTOREV/SRCPV set too late for the fetcher to work properly; set the variables earlier in parsing",
    );
  }
}

export function finalise({ python }: Parser, store: Datastore, path: string, variant: string): void {
  if (isTruthy(store.value("_FAILPARSINGERRORHANDLED"))) throw new HandledError();
  python.call("bb._metadata.finalise", store.handle, path, variant);
}

function finaliseOrSkip(parser: Parser, store: Datastore, path: string, variant: string): void {
  try {
    finalise(parser, store, path, variant);
  } catch (error) {
    if (!isSkip(error)) throw error;
    store.setVar("__SKIPPED", error.detail);
  }
}

/** Is given each variant's name, with a function that makes it. It need not call that. */
export type VariantTaker = (name: string, make: () => Datastore) => void;

/** Reads a recipe into `store`. The recipe itself is always finalised, because that decides its `BBCLASSEXTEND`. */
export function readRecipe(parser: Parser, store: Datastore, path: string, take: VariantTaker): void {
  const { reader } = parser;
  if (!reader.read(store, path, false)) {
    take("", () => store);
    return;
  }
  for (const append of words(store.getVar("__BBAPPEND"))) reader.read(store, append, true);
  const own = store.createCopy();
  finaliseOrSkip(parser, own, path, "");
  const extensions = own.getVar("BBCLASSEXTEND");
  const pn = extensions && own.getVar("PN");
  take("", () => own);
  if (!extensions) return;

  store.setVar("BBCLASSEXTEND", extensions);
  for (const name of new Set(words(extensions))) {
    take(name, () => {
      const [className = name, argument] = name.split(":");
      const variant = store.createCopy();
      if (argument === undefined) {
        variant.setVar("PN", `${pn}-${name}`);
      } else {
        variant.setVar("BBEXTENDCURR", className);
        variant.setVar("BBEXTENDVARIANT", argument);
      }
      reader.defer(variant, className, { file: path, line: 0 });
      finaliseOrSkip(parser, variant, path, name);
      return variant;
    });
  }
}

export function parseRecipe(parser: Parser, config: Datastore, file: RecipeFile, take: VariantTaker): void {
  const store = config.createCopy();
  store.setVar("__BBMULTICONFIG", file.mc);
  store.setVar("FILE_LAYERNAME", file.layer);
  if (parser.dialect.recipeFileVariable) store.setVar("__BB_RECIPE_FILE", file.path);
  if (file.appends.length > 0) store.setVar("__BBAPPEND", file.appends.join(" "));
  parser.core.trustingPython(() => readRecipe(parser, store, file.path, take));
}

/** One variant, to be used after the parse, when the files that its Python looks at may change. */
export function parseVariant(parser: Parser, config: Datastore, file: RecipeFile, variant: string): Datastore {
  let store: Datastore | undefined;
  parseRecipe(parser, config, file, (name, make) => {
    if (name === variant) store = make();
  });
  if (!store)
    throw new UserError(`the recipe has no variant '${variant}' in its BBCLASSEXTEND`, { file: file.path, line: 0 });
  parser.core.exports.forgetResults(store.handle);
  return store;
}
