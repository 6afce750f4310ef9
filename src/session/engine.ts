/** A core, a Python and a parser, joined. Each process or thread that holds datastores has one. */
import { type Place, UserError } from "../base/errors.ts";
import type { Report } from "../base/report.ts";
import { CodeCache } from "../cache/code.ts";
import { type CodeFindings, Core, type CoreHost } from "../core/core.ts";
import { Datastore } from "../core/datastore.ts";
import { type Atom, Verb } from "../core/layout.ts";
import { ParseFailure } from "../core/problems.ts";
import { type Dialect, dialectOf } from "../dialect/dialect.ts";
import type { Series } from "../dialect/series.ts";
import { fetchOperations } from "../fetch/operations.ts";
import { type Configurations, detectSeries, loadConfigurations, type Role } from "../metadata/configuration.ts";
import { addFragments } from "../metadata/fragments.ts";
import { Libraries, type LibraryState } from "../metadata/libraries.ts";
import type { Parser } from "../metadata/parser.ts";
import { Reader } from "../metadata/reader.ts";
import { includedFiles } from "../metadata/recipe.ts";
import { Reporter } from "../metadata/reporter.ts";
import { Sources } from "../metadata/sources.ts";
import type { Settings } from "../metadata/workspace.ts";
import type { Interpreter, OperationContext, Operations } from "../python/peer.ts";
import type { Service } from "../python/service.ts";
import { coreOperations } from "./operations.ts";

interface SavedState {
  series: Series;
  configurations: [mc: string, handle: number][];
  libraries: LibraryState;
  cacheFolder?: string;
  cwd: string;
}

export class Engine implements CoreHost, OperationContext, Parser, Service {
  readonly core: Core;
  /** Until told otherwise, messages go to Python's logger, as they must in a task or a script. */
  readonly reporter = new Reporter(({ level, text, domain }) =>
    this.python.call("bb._metadata.log", level, text, domain ?? null),
  );
  readonly report: Report = this.reporter.report;
  readonly sources: Sources;
  readonly reader: Reader;
  readonly libraries: Libraries;
  configurations = new Map<string, Datastore>();
  python!: Interpreter;
  #dialect = dialectOf("scarthgap");
  #operations: Operations;

  private constructor(readonly codeCache: CodeCache) {
    this.core = new Core(this);
    this.sources = new Sources(this.core, this.reporter);
    this.reader = new Reader(this.sources, this);
    this.libraries = new Libraries(this, codeCache);
    this.#operations = coreOperations(this);
  }

  /** It needs `attach` before any Python can run. */
  static async create(): Promise<Engine> {
    return new Engine(await CodeCache.create());
  }

  attach<Python extends Interpreter>(python: Python): Python {
    this.python = python;
    this.offer(fetchOperations(this));
    return python;
  }

  get dialect(): Dialect {
    return this.#dialect;
  }

  speak(series: Series): void {
    this.#dialect = dialectOf(series);
    this.core.speak(this.#dialect);
  }

  offer(operations: Operations): void {
    this.#operations = { ...this.#operations, ...operations };
  }

  datastore(handle: number): Datastore {
    return new Datastore(this.core, handle);
  }

  configuration(mc: string): Datastore {
    const store = this.configurations.get(mc);
    if (!store) throw new UserError(`there is no multiconfig named "${mc}"`);
    return store;
  }

  /** Parses the configuration, in place of any earlier one. */
  configure(settings: Settings, role: Role): Configurations {
    this.sources.forget();
    this.libraries.state = { added: [], areDefined: false };
    this.speak(detectSeries(this, settings));
    const configurations = loadConfigurations(this, settings, role);
    this.configurations = configurations.stores;
    this.codeCache.useFolder(this.configuration("").getVar("BB_CACHEDIR") ?? undefined);
    return configurations;
  }

  prepareSignatures(): void {
    this.libraries.define(this.configurations.get(""));
  }

  /** Gives a function that takes the core back to its present state. Both are for between two recipes. */
  checkpoint(): () => void {
    const { core } = this;
    const image = core.memory.image().slice();
    const restoreSources = this.sources.checkpoint();
    const defined = new Set<string>();
    core.definedMethods = defined;
    return () => {
      core.restore(image);
      restoreSources();
      for (const name of defined) core.exports.doubtMethod(core.memory.atom(name));
    };
  }

  operate(name: string, args: unknown[]): unknown {
    this.core.exports.markImpure();
    if (name.startsWith("signature.") && !(name in this.#operations)) {
      this.offer((require("../graph/operations.ts") as typeof import("../graph/operations.ts")).graphOperations(this));
    }
    const operation = this.#operations[name] as ((...args: unknown[]) => unknown) | undefined;
    if (!operation) throw new UserError(`the engine has no operation ${name} here`);
    return operation(...args);
  }

  saveState(): SavedState {
    return {
      series: this.dialect.series,
      configurations: [...this.configurations].map(([mc, { handle }]) => [mc, handle]),
      libraries: this.libraries.state,
      cacheFolder: this.codeCache.folder,
      cwd: this.sources.cwd,
    };
  }

  restoreState(saved: unknown, image: Uint8Array): void {
    const state = saved as SavedState;
    this.speak(state.series);
    this.core.restore(image);
    this.sources.forget();
    this.sources.cwd = state.cwd;
    this.configurations = new Map(state.configurations.map(([mc, handle]) => [mc, this.datastore(handle)]));
    this.libraries.state = state.libraries;
    this.codeCache.useFolder(state.cacheFolder);
  }

  direct(handle: number, verb: number, text: string, place: Place): void {
    const { reader } = this;
    const store = this.datastore(handle);
    if (verb === Verb.include || verb === Verb.require) reader.include(store, text, place, verb === Verb.require);
    else if (verb === Verb.includeAll) reader.includeAll(store, text, place);
    else if (verb === Verb.inherit) reader.inherit(store, text, place);
    else if (verb === Verb.inheritDefer) reader.defer(store, text, place);
    else if (verb === Verb.addFragments) addFragments(this, store, text, place);
    else if (reader.isAtTop && place.file.endsWith(".conf")) this.libraries.add(store, text, place);
    else
      throw new ParseFailure(
        "addpylib can stand only in a layer.conf or another file that the engine itself reads",
        place,
      );
  }

  scanPython(code: string, label: string): CodeFindings {
    return this.libraries.scan(code, label, () => this.locate(label));
  }

  force(handle: number, name: string): Atom {
    const { memory } = this.core;
    if (name === "BBINCLUDED") return memory.atom(includedFiles(this, handle));
    return memory.list(this.sources.triedPaths(handle, name === "__base_depends"));
  }

  locate(name: string, handle?: number): Place | undefined {
    return name ? this.sources.locate(name, handle) : undefined;
  }
}
