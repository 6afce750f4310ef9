/** Parses the configuration of every multiconfig: layers, `bitbake.conf`, global classes and their handlers. */
import { HandledError, UserError } from "../base/errors.ts";
import { Level } from "../base/report.ts";
import { words } from "../base/text.ts";
import { Datastore, FALSE, isTruthy, TRUE } from "../core/datastore.ts";
import { Kind, type Value } from "../core/layout.ts";
import { dialectOf } from "../dialect/dialect.ts";
import { SERIES, type Series } from "../dialect/series.ts";
import { approvedEnvironment, inheritEnvironment, refuseObsoleteEnvironment } from "./environment.ts";
import { listedLayers, readLayerFiles } from "./layer-files.ts";
import type { Parser } from "./parser.ts";
import { noteIncluded } from "./recipe.ts";
import { chooseSeries, coreNames, findLayerList, sourcedLayers } from "./series.ts";
import type { Settings } from "./workspace.ts";

const REPARSE_LIMIT = 20;

/** The main process does what is done once a command. A worker parses for tasks, and its metadata can tell. */
export type Role = "main" | "parser" | "worker";

export interface Configurations {
  /** The default multiconfig has the empty name, and comes first. */
  stores: Map<string, Datastore>;
  /** `BB_ORIGENV`. */
  environment: Datastore;
  /** What the signature handler has taken from the configuration. */
  handlerSettings: string[];
}

type Start = Pick<Settings, "cwd" | "environment" | "prefiles">;

/** Reads `bblayers.conf` once on the side, to find the core layer. A fault in it is reported by the real parse. */
export function detectSeries(parser: Parser, { cwd, environment, prefiles }: Start): Series {
  const store = new Datastore(parser.core);
  let names: string[] = [];
  parser.sources.cwd = cwd;
  parser.core.speak(dialectOf("wrynose"));
  try {
    parser.reporter.into(
      () => {},
      () => {
        inheritEnvironment(store, approvedEnvironment(environment));
        for (const file of prefiles) parser.reader.read(store, file, true);
        const layerList = findLayerList(store.getVar("BBPATH"), cwd);
        if (layerList)
          names = coreNames(listedLayers(parser, store, layerList).map((layer) => parser.sources.absolute(layer)));
      },
    );
  } catch {
    names = [];
  }
  parser.sources.forget();
  if (names.length === 0) names = coreNames(sourcedLayers(environment.PATH));
  const series = chooseSeries(names, environment.BUNBAKE_SERIES);
  if (names.length > 0 && !names.includes(series) && !environment.BUNBAKE_SERIES) {
    const text = `The core layer is of the series ${names.join(" ")}, but only ${SERIES.join(" and ")} are supported`;
    parser.report({
      level: Level.warning,
      text: `${text}. It is read as ${series}, and task hashes may differ from BitBake's.`,
    });
  }
  return series;
}

function baseStore({ core, python }: Parser, settings: Settings, environment: Datastore, role: Role): Datastore {
  const store = new Datastore(core);
  if (settings.tracking) store.track(true);
  for (const [name, value] of Object.entries(settings.presets ?? {})) store.setVar(name, value);
  inheritEnvironment(store, approvedEnvironment(settings.environment));
  store.setVar("BB_ORIGENV", python.call<Value>("bb._metadata.wrap", environment.handle));
  store.setVar("__bbclasstype", "global");
  for (const name of ["__depends", "__base_depends"]) store.setVar(name, [Kind.deferred, name]);
  if (role === "worker") store.setVar("BB_WORKERCONTEXT", "1");
  return store;
}

function readConfiguration(parser: Parser, settings: Settings, store: Datastore, mc: string): Datastore {
  const { reader, dialect, python } = parser;
  store.setVar("BB_CURRENT_MC", mc || dialect.defaultMulticonfigName);
  for (const file of settings.prefiles) reader.read(store, file, true);
  const layerList = findLayerList(store.getVar("BBPATH"), settings.cwd);
  if (layerList) readLayerFiles(parser, store, layerList);
  if (!store.getVar("BBPATH")) {
    const hint = layerList
      ? undefined
      : `there is no conf/bblayers.conf in ${settings.cwd} or above it; is this a build folder?`;
    throw new UserError("The BBPATH variable is not set", undefined, hint);
  }
  if (!store.getVar("TOPDIR")) store.setVar("TOPDIR", settings.cwd);
  if (!store.getVar("BB_CACHEDIR")) store.setVar("BB_CACHEDIR", "${TOPDIR}/cache");
  python.call("bb._metadata.open_bytecode", store.getVar("BB_CACHEDIR"));
  for (const file of ["conf/bitbake.conf", ...settings.postfiles]) reader.read(store, file, true);
  // These classes define hundreds of functions.
  python.batching(() => {
    for (const name of ["base", ...words(store.getVar("INHERIT"))])
      reader.inherit(store, name, { file: "configuration INHERITs", line: 0 });
  });
  python.call("bb._metadata.register_handlers", store.handle);
  noteIncluded(parser, store);
  return store;
}

/** A variable may have been set before the layer that declares it obsolete was read. */
function refuseObsolete({ report, sources }: Parser, store: Datastore): void {
  const used = store.flagNames("BB_RENAMED_VARIABLES").filter((name) => store.value(name) !== null);
  for (const name of used) {
    const fate = store.getVarFlag("BB_RENAMED_VARIABLES", name) ?? "";
    const reason = `Variable ${name} ${fate.includes(" ") ? "" : "has been renamed to "}${fate}`;
    report({ level: Level.erroronce, text: new UserError(reason, sources.locate(name, store.handle)).message });
  }
  if (used.length > 0 || isTruthy(store.value("_FAILPARSINGERRORHANDLED"))) throw new HandledError();
}

export function loadConfigurations(parser: Parser, settings: Settings, role: Role): Configurations {
  const { core, python, sources } = parser;
  refuseObsoleteEnvironment(settings.environment);
  python.call("bb._metadata.begin_configuration", parser.dialect, settings.tracking);
  const environment = new Datastore(core);
  for (const [name, value] of Object.entries(settings.environment)) {
    if (!/_(append|prepend|remove)/.test(name)) environment.setVar(name, value);
  }
  const parse = (mc: string) => readConfiguration(parser, settings, baseStore(parser, settings, environment, role), mc);
  const announce = (store: Datastore) => python.call("bb._metadata.fire", store.handle, "bb.event.ConfigParsed", []);

  core.exports.forgetTraces();
  core.exports.forgetMethods();
  let config = core.trustingPython(() => parse(""));
  if (role === "main") python.call("bb._metadata.start_fetchers", config.handle);
  python.call("bb._metadata.start_signatures", config.handle);
  for (let round = 0; ; round++) {
    core.exports.forgetResults(config.handle);
    announce(config);
    if (String(config.value("BB_INVALIDCONF")) !== String(TRUE)) break;
    if (round > REPARSE_LIMIT)
      throw new UserError(`a handler of ConfigParsed has set BB_INVALIDCONF ${REPARSE_LIMIT} times over`);
    config.setVar("BB_INVALIDCONF", FALSE);
    sources.forget();
    config = parse("");
  }
  const handlerSettings = python.call<string[]>("bb._metadata.start_signatures", config.handle);

  const stores = new Map([["", config]]);
  for (const mc of words(config.getVar("BBMULTICONFIG"))) {
    if (/^\d/.test(mc))
      throw new UserError(`Multiconfig name '${mc}' is invalid as multiconfigs cannot start with a digit`);
    stores.set(mc, parse(mc));
    announce(stores.get(mc) as Datastore);
  }
  if (stores.size > 1)
    python.call(
      "bb._metadata.fire_multiconfig_parsed",
      [...stores].map(([mc, { handle }]) => [mc, handle]),
    );
  python.call("bb._metadata.close_bytecode", role === "main");
  refuseObsolete(parser, config);
  for (const store of stores.values()) {
    core.exports.sealFiles(store.handle);
    store.setVar("__bbclasstype", "recipe");
    for (const [name, value] of Object.entries(settings.overrides)) store.setVar(name, value);
  }
  return { stores, environment, handlerSettings };
}
