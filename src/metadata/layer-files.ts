/** Reads `bblayers.conf` and each layer's `layer.conf`. */
import { dirname } from "node:path";
import { UserError } from "../base/errors.ts";
import { isFolder } from "../base/glob.ts";
import { Level } from "../base/report.ts";
import { byCodePoint, words } from "../base/text.ts";
import type { Datastore } from "../core/datastore.ts";
import { Request } from "../core/layout.ts";
import type { Parser } from "./parser.ts";

/** What Python's `re.escape` escapes. */
const REGEX_SPECIALS = /[()[\]{}?*+\-|^$\\.&~# \t\n\r\v\f]/g;

const sortedText = (names: Iterable<string>) => [...new Set(names)].sort(byCodePoint).join(" ");

export function listedLayers({ reader }: Parser, store: Datastore, layerList: string): string[] {
  store.setVar("TOPDIR", dirname(dirname(layerList)));
  reader.read(store, layerList, true);
  const home = store.getVar("HOME");
  return words(store.getVar("BBLAYERS")).map((layer) => (home ? layer.replace(/^~(?=\/|$)/, () => home) : layer));
}

function addDynamicFiles(store: Datastore, collections: readonly string[]): void {
  for (const entry of words(store.getVar("BBFILES_DYNAMIC"))) {
    const [, negation, collection, pattern] = /^(!?)([^:]+):(.*)$/.exec(entry) ?? [];
    if (!collection) {
      throw new UserError(
        `BBFILES_DYNAMIC entries must be of the form {!}<collection name>:<filename pattern>, not: ${entry}`,
      );
    }
    if (collections.includes(collection) === !negation) store.perform(Request.append, "BBFILES", ` ${pattern}`);
  }
}

function checkSeries(
  { report }: Parser,
  collections: string[],
  compatible: Map<string, string[]>,
  core: string[],
): void {
  for (const [index, name] of collections.entries()) {
    if (collections.indexOf(name) < index) {
      throw new UserError(
        `Found duplicated BBFILE_COLLECTIONS '${name}', check bblayers.conf or layer.conf to fix it.`,
      );
    }
    const own = compatible.get(name);
    if (!own) {
      report({
        level: Level.warning,
        text: `Layer ${name} should set LAYERSERIES_COMPAT_${name} in its conf/layer.conf, to name the series that it works with`,
      });
    } else if (core.length === 0) {
      throw new UserError(`No core layer found to work with layer '${name}'. Missing entry in bblayers.conf?`);
    } else if (!own.some((series) => core.includes(series))) {
      const detail = `only supports these series: ${core.join(" ")} (layer is compatible with ${own.join(" ")})`;
      throw new UserError(`Layer ${name} is not compatible with the core layer which ${detail}`);
    }
  }
}

export function readLayerFiles(parser: Parser, store: Datastore, layerList: string): void {
  const layers = listedLayers(parser, store, layerList);
  const place = parser.sources.locate("BBLAYERS", store.handle) ?? { file: layerList, line: 0 };
  if (!store.getVar("BB_CACHEDIR")) store.setVar("BB_CACHEDIR", "${TOPDIR}/cache");
  if (layers.length === 0) throw new UserError("BBLAYERS names no layer", place);
  const missing = layers.filter((layer) => !isFolder(parser.sources.absolute(layer)));
  if (missing.length > 0)
    throw new UserError(`The following layer directories do not exist:\n   ${missing.join("\n   ")}`, place);

  // The series are taken out of the datastore as they appear, so that no layer can claim them by reference.
  const compatible = new Map<string, string[]>();
  let core: string[] = [];
  for (const layer of layers.map((path) => path.replace(/\/+$/, ""))) {
    store.setVar("LAYERDIR", layer);
    store.setVar("LAYERDIR_RE", layer.replace(REGEX_SPECIALS, "\\$&"));
    parser.reader.read(store, `${layer}/conf/layer.conf`, true);
    for (const name of ["LAYERDIR", "LAYERDIR_RE"]) store.perform(Request.resolveReference, name);
    for (const name of words(store.getVar("BBFILE_COLLECTIONS"))) {
      const series = words(store.getVar(`LAYERSERIES_COMPAT_${name}`));
      if (series.length === 0) continue;
      compatible.set(name, series);
      store.delVar(`LAYERSERIES_COMPAT_${name}`);
    }
    if (core.length > 0) continue;
    core = words(store.getVar("LAYERSERIES_CORENAMES"));
    if (core.length > 0) store.delVar("LAYERSERIES_CORENAMES");
  }
  store.delVar("LAYERDIR_RE");
  store.delVar("LAYERDIR");
  for (const [name, series] of compatible) store.setVar(`LAYERSERIES_COMPAT_${name}`, sortedText(series));

  const collections = words(store.getVar("BBFILE_COLLECTIONS"));
  addDynamicFiles(store, collections);
  checkSeries(parser, collections, compatible, core);
  store.setVar("LAYERSERIES_CORENAMES", sortedText(core));
}
