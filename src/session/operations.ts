/** What the `bb` package asks of the engine, beyond single requests to a datastore. */
import type { Place } from "../base/errors.ts";
import type { Message } from "../base/report.ts";
import { words } from "../base/text.ts";
import { Datastore } from "../core/datastore.ts";
import { Emitter, exportedNames, historyText, inclusionText } from "../core/emit.ts";
import { facetsOf } from "../core/facets.ts";
import type { Origin } from "../core/history.ts";
import { Request, type Value } from "../core/layout.ts";
import { computeSignature, describeInput, Signature } from "../core/signature.ts";
import type { Role } from "../metadata/configuration.ts";
import { inheritEnvironment } from "../metadata/environment.ts";
import type { Parser } from "../metadata/parser.ts";
import { conclude, finalise, includedFiles, parseVariant, readRecipe, tabulateTasks } from "../metadata/recipe.ts";
import type { RecipeFile } from "../metadata/summary.ts";
import type { Settings } from "../metadata/workspace.ts";
import { type Operations, PythonRaise } from "../python/peer.ts";

const ENOENT = 2;

export interface OperationHost extends Parser {
  configure(settings: Settings, role: Role): { stores: Map<string, Datastore> };
  configuration(mc: string): Datastore;
  prepareSignatures(): void;
}

/** The first argument of each is a handle. */
function onStores(
  host: OperationHost,
  operations: Record<string, (store: Datastore, ...args: never[]) => unknown>,
): Operations {
  const entries = Object.entries(operations).map(([name, operation]) => [
    name,
    (handle: number, ...args: never[]) => operation(new Datastore(host.core, handle), ...args),
  ]);
  return Object.fromEntries(entries);
}

function storeOperations(host: OperationHost): Operations {
  const { core } = host;
  const { exports, memory } = core;
  const emitter = (store: Datastore) => new Emitter(store, host.dialect);
  const calls = (code: string, name: string) => host.libraries.scan(code, name, () => host.sources.locate(name))[1];
  return onStores(host, {
    "store.change": (store, origin: Origin | "ignore", request: number, ...values: Value[]) =>
      void store.from(origin, () => store.perform(request, ...values)),
    "store.track": (store, isOn: boolean) => store.track(isOn),
    "store.overrides": (store) => memory.items(exports.overridesOf(store.handle)),
    "store.overridden": (store) => memory.items(exports.overriddenOf(store.handle)),
    "store.flagged": (store, flag: string) => memory.items(exports.flaggedOf(store.handle, memory.atom(flag))),
    "store.expandKeys": (store, reading: number) => exports.expandKeysOf(store.handle, reading),
    "store.exported": exportedNames,
    "store.inheritEnvironment": inheritEnvironment,
    "store.digest": (store) => facetsOf(store, words(store.getVar("BB_HASHCONFIG_IGNORE_VARS"))).digest,
    "store.references"(store, text: string, label: string | null) {
      const code = exports.referencesOf(store.handle, memory.atom(text), memory.atomOf(label));
      return [0, 4, 8].map((offset) => memory.items(memory.word(code + offset)));
    },
    addtask: (store, task: string, before: Value, after: Value) =>
      void store.perform(Request.addTask, task, before, after),
    deltask: (store, task: string) => void store.perform(Request.deleteTask, task),

    "history.changes": (store, name: string) => store.history?.of(name) ?? [],
    "history.text": historyText,
    "history.inclusions": (store) => inclusionText(store.history?.inclusions ?? []),
    "history.forget"({ history }, name: string, file: string | null, line: number | null) {
      history?.replace(
        name,
        history.of(name).filter((change) => file && line && (change.file !== file || change.line !== line)),
      );
    },

    "emit.variable": (store, name: string, all: boolean) => Object.values(emitter(store).variable(name, all)),
    "emit.environment": (store, all: boolean) => [emitter(store).environment(all), null],
    "emit.shell": (store, name: string) => [new Emitter(store, host.dialect, true).shellScript(name), null],
    "emit.python": (store, name: string) => [emitter(store).pythonScript(name, calls), null],
  });
}

function signatureOperations(host: OperationHost): Operations {
  const { exports, memory } = host.core;
  const compute = (store: Datastore, ignored: string[]) => {
    host.prepareSignatures();
    computeSignature(store, ignored);
  };
  return onStores(host, {
    "signature.compute": compute,
    "signature.basehashes": (store) => Signature.of(store)?.basehashes() ?? {},
    "signature.write"(store, task: string, path: string, fields: Record<string, unknown>) {
      const signature = Signature.of(store);
      if (!signature) throw new PythonRaise("builtins.KeyError", [`the datastore has no signature for ${task}`]);
      signature.write(task, path, fields);
    },
    "signature.inputs"(store, ignored: string[]) {
      compute(store, ignored);
      return Signature.of(store)?.inputs();
    },
    "signature.input"(store, name: string, ignored: string[], excludedFlags: string[], exported: string[]) {
      host.prepareSignatures();
      const kept = exported.filter((each) => !ignored.includes(each));
      const input = exports.inputOf(
        store.handle,
        memory.atom(name),
        memory.list(ignored),
        memory.list(excludedFlags),
        memory.list(kept),
      );
      return describeInput(host.core, input, kept);
    },
  });
}

function parseOperations(host: OperationHost): Operations {
  const { reader, sources } = host;
  const resolve = (store: Datastore, name: string, cwd: string) => {
    // A script may have changed files since its last call; within a parse nothing has.
    if (!reader.isReading && !host.core.isParsing) sources.forget();
    sources.cwd = cwd;
    const { path } = sources.find(store, name);
    if (!path) throw new PythonRaise("builtins.OSError", [ENOENT, `file ${name} not found`]);
    return path;
  };
  return onStores(host, {
    "parse.resolve": resolve,
    "parse.handle"(store, name: string, isIncluded: boolean, _isBase: boolean, cwd: string) {
      if (!/\.(conf|bb|bbclass|inc)$/.test(name))
        throw new PythonRaise("bb.parse.ParseError", ["not a BitBake file", name]);
      resolve(store, name, cwd);
      if (isIncluded || /\.(conf|bbclass)$/.test(name)) return void reader.read(store, name, isIncluded);
      const only = store.getVar("__ONLYFINALISE", false);
      const variants: [string, number][] = [];
      readRecipe(host, store, name, (variant, make) => {
        if (!only || only.includes(variant)) variants.push([variant, make().handle]);
      });
      return variants;
    },
    "parse.include": (store, names: string, from: Place, isRequired: boolean) =>
      reader.include(store, names, from, isRequired),
    "parse.inherit": (store, names: string, from: Place, isDeferred: boolean) =>
      reader.inherit(store, names, from, isDeferred),
    "parse.defer": (store, expression: string, from: Place) => reader.defer(store, expression, from),
    "parse.finalise": (store, path: string, variant: string) => finalise(host, store, path, variant),
    "parse.files": (store) => includedFiles(host, store.handle),
    "parse.depend"(store, path: string) {
      const { exports, memory } = host.core;
      sources.disk.dependOn(path);
      exports.addFiles(store.handle, memory.none, memory.list([path]));
    },
    "recipe.anonymous": (store) => host.core.exports.runAnonymous(store.handle),
    "recipe.deferred": (store) => reader.deferred(store),
    "recipe.inheritDeferred": (store) => reader.inheritDeferred(store),
    "recipe.tabulate": (store, tasks: string[]) => tabulateTasks(host, store, tasks),
    "recipe.conclude": (store) => conclude(host, store),
  });
}

export function coreOperations(host: OperationHost): Operations {
  const { exports, memory } = host.core;
  return {
    ...storeOperations(host),
    ...signatureOperations(host),
    ...parseOperations(host),
    dialect: () => host.dialect,
    log: (message: Message) => host.report(message),
    // Only the engine of a command has somewhere to show it.
    phase: () => {},
    "store.create": () => exports.createStore(),
    "shell.scan": (text: string) => memory.items(exports.shellCommands(memory.atom(text), memory.none)),
    "parse.forget": () => host.sources.forget(),
    "configuration.load"(settings: Settings) {
      const { stores } = host.configure(settings, "worker");
      host.prepareSignatures();
      return [...stores].map(([mc, { handle }]) => [mc, handle]);
    },
    "recipe.parse": (file: RecipeFile, variant: string) =>
      parseVariant(host, host.configuration(file.mc), file, variant).handle,
  };
}
