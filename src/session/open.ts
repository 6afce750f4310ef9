/** Opens a build folder: starts Python and parses the configuration. */
import { resolve } from "node:path";
import type { Progress, Report } from "../base/report.ts";
import { CacheOpener } from "../cache/opener.ts";
import { Emitter, inclusionText } from "../core/emit.ts";
import { filterEnvironment } from "../metadata/environment.ts";
import { parseVariant } from "../metadata/recipe.ts";
import { findLayerList } from "../metadata/series.ts";
import type { Settings } from "../metadata/workspace.ts";
import { startPython } from "../python/process.ts";
import { SocketPython } from "../python/socket.ts";
import { Engine } from "./engine.ts";
import { parseRecipes } from "./recipes.ts";
import type { Session } from "./session.ts";

async function startEngine(
  { environment, cwd, logLevel }: Settings,
  report: Report,
  cleanup: DisposableStack,
  caches: CacheOpener,
): Promise<Engine> {
  // Python starts up while the core does, and while the cache is read.
  const { wire } = cleanup.use(startPython(filterEnvironment(environment), cwd, environment));
  const engine = await Engine.create();
  engine.reporter.target = report;
  const python = engine.attach(new SocketPython(wire, engine));
  const looks = caches.anticipate(() => python.call("bb._writes.changed_inodes"));
  python.call("bb._metadata.forward_logs", logLevel);
  if (looks) {
    python.call("bb._writes.watch");
    wire.whileWaiting(looks);
  }
  return engine;
}

function noteCommand(engine: Engine, { commandLine: [name = "", ...args], tracking }: Settings): void {
  const config = engine.configuration("");
  const log = tracking && config.getVar("BB_CONSOLELOG");
  if (log) config.setVar("BB_CONSOLELOG", log);
  engine.python.call("bb._metadata.set_command_line", config.handle, [resolve(process.execPath, "..", name), ...args]);
}

/** With `host`, the session uses that engine and its Python, such as a script's, and replaces its configuration. */
export async function openSession(
  given: Settings,
  io: { report: Report; progress: Progress },
  host?: Engine,
): Promise<Session> {
  using stack = new DisposableStack();
  const settings = { ...given, overrides: { ...given.overrides } };
  const caches = stack.use(new CacheOpener(findLayerList(settings.environment.BBPATH, settings.cwd)));
  const engine = host ?? (await startEngine(settings, io.report, stack, caches));
  const configurations = engine.configure(settings, "main");
  const { python, dialect } = engine;
  noteCommand(engine, settings);
  const emitter = (store: { handle: number }) => new Emitter(engine.datastore(store.handle), dialect);
  const cleanup = stack.move();

  const session: Session = {
    ...io,
    settings,
    dialect,
    python,
    configurations: configurations.stores,
    listens: (event, mc = "") => python.call("bb._metadata.listens", engine.configuration(mc).handle, event),
    fire: (event, args, mc = "") => python.callAsync("bb._metadata.fire", engine.configuration(mc).handle, event, args),
    parseRecipes: (options = {}) => parseRecipes(session, engine, configurations, options, caches),
    parseVariant(file, variant, base) {
      engine.sources.forget();
      return parseVariant(engine, base ? engine.datastore(base.handle) : engine.configuration(file.mc), file, variant);
    },
    describeEnvironment(store) {
      const inclusions = inclusionText(engine.configuration("").history?.inclusions ?? []);
      // Nothing is written while the values are shown, so inline Python can be trusted as in a parse.
      const values = engine.core.trustingPython(() => emitter(store).environment(true, "BBFILES_PRIORITIZED"));
      return `${inclusions}\n${values}\n${emitter(store).pythonFunctions()}`;
    },
    describeVariable: (store, name) => emitter(store).variable(name, true).text,
    override(values) {
      Object.assign(settings.overrides, values);
      for (const store of configurations.stores.values()) {
        for (const [name, value] of Object.entries(values)) store.setVar(name, value);
      }
      // The signature handler has taken the server's address from the configuration.
      if ("BB_HASHSERVE" in values) python.call("bb._metadata.start_signatures", engine.configuration("").handle);
    },
    offer: (operations) => engine.offer(operations),
    datastore: (handle) => engine.datastore(handle),
    [Symbol.asyncDispose]: async () => cleanup.dispose(),
  };
  return session;
}
