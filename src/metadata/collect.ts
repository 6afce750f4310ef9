/** Finds the recipes of `BBFILES`, each with its bbappends and its layer. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { UserError } from "../base/errors.ts";
import { Folders, isFolder } from "../base/glob.ts";
import { PatternError, pythonRegex } from "../base/python-regex.ts";
import { Level, type Report } from "../base/report.ts";
import { byCodePoint, words } from "../base/text.ts";
import type { Variables } from "../core/variables.ts";
import type { Dialect } from "../dialect/dialect.ts";
import type { Layer } from "./layers.ts";
import type { RecipeFile } from "./summary.ts";

const VERSION_CONTROL_FOLDERS = ["SCCS", "CVS", ".svn"];

export interface Collection {
  files: RecipeFile[];
  /** How many files `BBMASK` hides. */
  masked: number;
}

type LayerOf = (path: string) => Layer | undefined;

/** Patterns are tried in falling order, so that a layer inside another's folder gets its own files. */
function layerFinder(layers: readonly Layer[]): LayerOf {
  const ordered = layers.toSorted((a, b) => byCodePoint(b.pattern, a.pattern));
  return (path) => ordered.find(({ regex }) => regex.test(path));
}

/** The entries of `BBFILES`, lowest priority first, which is the value of `BBFILES_PRIORITIZED`. */
export function prioritizedPatterns(config: Variables, layers: readonly Layer[]): string[] {
  const layerOf = layerFinder(layers);
  return words(config.getVar("BBFILES"))
    .map((pattern) => ({ pattern, priority: layerOf(pattern)?.priority ?? 0 }))
    .sort((a, b) => a.priority - b.priority)
    .map(({ pattern }) => pattern);
}

function findFiles(patterns: string[], folders: Folders): Set<string> {
  const found = new Set<string>();
  for (const pattern of patterns) {
    const paths = isFolder(pattern)
      ? [...folders.walk(pattern, VERSION_CONTROL_FOLDERS)].filter((path) => /\.bb(append)?$/.test(path))
      : folders.glob(pattern).sort(byCodePoint);
    if (paths.length === 0 && existsSync(pattern)) found.add(pattern);
    for (const path of paths) found.add(path);
  }
  return found;
}

function readMasks(config: Variables, report: Report): RegExp[] {
  return words(config.getVar("BBMASK")).flatMap((mask) => {
    if (mask.startsWith("|")) {
      report({ level: Level.warning, text: `BBMASK entry ${mask} would hide every file; dropping its leading '|'` });
    }
    try {
      return [pythonRegex(mask.replace(/^\|/, ""))];
    } catch (error) {
      if (!(error instanceof PatternError)) throw error;
      if (error.unsupported) throw new UserError(`BBMASK: ${error.message}`);
      report({ level: Level.error, text: `BBMASK: ignoring ${error.message}` });
      return [];
    }
  });
}

function baseName(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

/** Gives the bbappends of a recipe, in their own order. A `%` in a name stands for all the rest of the recipe's. */
function appendFinder(appends: string[]): (recipe: string) => string[] {
  const places = new Map<string, number[]>();
  const prefixLengths = new Set<number>();
  appends.forEach((path, place) => {
    const name = baseName(path).replaceAll(".bbappend", ".bb");
    const wildcard = name.indexOf("%");
    if (wildcard >= 0) prefixLengths.add(wildcard);
    const key = wildcard >= 0 ? name.slice(0, wildcard + 1) : name;
    places.set(key, [...(places.get(key) ?? []), place]);
  });
  return (recipe) => {
    const name = baseName(recipe);
    const found = [...(places.get(name) ?? [])];
    for (const length of prefixLengths) {
      if (length <= name.length) found.push(...(places.get(`${name.slice(0, length)}%`) ?? []));
    }
    return found.sort((a, b) => a - b).flatMap((place) => appends[place] ?? []);
  };
}

/** What `BBFILES` and `BBMASK` select, before anything is checked. */
export function scan(config: Variables, mc: string, layers: readonly Layer[], report: Report, folders = new Folders()) {
  const patterns = prioritizedPatterns(config, layers);
  config.setVar("BBFILES_PRIORITIZED", patterns.join(" "));
  const found = findFiles(patterns.length > 0 ? patterns : [join(process.cwd(), "*.bb")], folders);
  if (patterns.length === 0 && found.size === 0) {
    throw new UserError("no recipe files to build, check your BBPATH and BBFILES?");
  }
  const masks = readMasks(config, report);
  const paths = [...found].filter((path) => !masks.some((mask) => mask.test(path)));
  const appends = paths.filter((path) => path.endsWith(".bbappend"));
  const appendsOf = appendFinder(appends);
  const layerOf = layerFinder(layers);
  const describe = (path: string): RecipeFile => {
    const layer = layerOf(path);
    return { mc, path, appends: appendsOf(path), layer: layer?.name ?? null, priority: layer?.priority ?? 0 };
  };
  return {
    recipes: paths.filter((path) => path.endsWith(".bb")),
    appends,
    describe,
    masked: found.size - paths.length,
  };
}

/** Also sets `BBFILES_PRIORITIZED`. Throws for a bbappend that has no recipe, and warns of a layer that has no file. */
export function collectRecipes(
  config: Variables,
  mc: string,
  layers: readonly Layer[],
  dialect: Dialect,
  report: Report,
  folders?: Folders,
): Collection {
  const { recipes, appends, describe, masked } = scan(config, mc, layers, report, folders);
  const files = recipes.map(describe);
  const where = mc || "default";

  const applied = new Set(files.flatMap((file) => file.appends));
  const dangling = appends.filter((path) => !applied.has(path));
  if (dangling.length > 0) {
    const text = [`No recipes in ${where} available for:`, ...dangling].join("\n  ");
    const tolerated = /^(1|yes|true)$/i.test(config.getVar("BB_DANGLINGAPPENDS_WARNONLY", false) ?? "");
    if (!(tolerated && dialect.danglingAppendsMayWarn)) throw new UserError(text);
    report({ level: Level.warning, text });
  }

  const withRecipes = new Set(files.map((file) => file.layer));
  const unclaimed = (path: string) => !layers.some(({ name, regex }) => withRecipes.has(name) && regex.test(path));
  for (const { name, pattern, regex } of layers) {
    if (withRecipes.has(name) || appends.some((path) => regex.test(path) && unclaimed(path))) continue;
    if (config.getVar(`BBFILE_PATTERN_IGNORE_EMPTY_${name}`) === "1") continue;
    report({ level: Level.warning, text: `No bb files in ${where} matched BBFILE_PATTERN_${name} '${pattern}'` });
  }
  return { files, masked };
}
