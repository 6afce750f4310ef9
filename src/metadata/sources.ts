/** Finds metadata files along search paths and lexes them, each once. */
import { basename, extname, resolve } from "node:path";
import type { Place } from "../base/errors.ts";
import { Level, type Message } from "../base/report.ts";
import type { Core } from "../core/core.ts";
import type { Datastore } from "../core/datastore.ts";
import { type Atom, Read, StatementField, Verb } from "../core/layout.ts";
import { ParseFailure } from "../core/problems.ts";
import { Disk } from "./disk.ts";
import { normalised } from "./encoding.ts";
import type { Reporter } from "./reporter.ts";

const SIZE_LIMIT = 32 << 20;

interface Search {
  found: string | undefined;
  foundAtom: Atom;
  tried: Atom;
  /** The same without the path found. */
  missed: Atom;
  watched: number[];
}

interface Script {
  address: number;
  warnings: Message[];
  watched: number[];
}

/** Python's `os.path.join`, which tidies nothing. */
export function joinPath(folder: string, name: string): string {
  if (!folder || name.startsWith("/")) return name;
  return folder.endsWith("/") ? folder + name : `${folder}/${name}`;
}

export class Sources {
  disk = new Disk();
  /** What relative paths are relative to. */
  cwd = process.cwd();
  /** By search path, and then by first folder and name. */
  readonly #searches = new Map<Atom, Map<string, Search>>();
  #scripts = new Map<string, Script>();

  constructor(
    private readonly core: Core,
    private readonly reporter: Reporter,
  ) {}

  /** Gives a function for when the core's memory has been put back to what it is now. */
  checkpoint(): () => void {
    const scripts = [...this.#scripts];
    return () => {
      this.#searches.clear();
      this.#scripts = new Map(scripts);
    };
  }

  /** For when files may have changed. */
  forget(): void {
    this.#searches.clear();
    this.#scripts.clear();
    this.disk = new Disk();
  }

  absolute(path: string): string {
    return path.startsWith("/") ? path : resolve(this.cwd, path);
  }

  #look(candidates: string[]): Search {
    const { memory } = this.core;
    const paths = candidates.map((path) => this.absolute(path));
    const [index, watched] = this.disk.noting(() => paths.findIndex((path) => this.disk.exists(path)));
    const found = paths[index];
    return {
      found,
      foundAtom: memory.atomOf(found),
      tried: memory.list(index < 0 ? paths : paths.slice(0, index + 1)),
      missed: memory.list(index < 0 ? paths : paths.slice(0, index)),
      watched,
    };
  }

  /** Looks in `first` and then along `BBPATH`. The paths tried become dependencies of the datastore. */
  find(store: Datastore, name: string, first?: string): { path: string | undefined; isRepeat: boolean } {
    const { exports, memory } = this.core;
    const isAbsolute = name.startsWith("/");
    const searchPath = isAbsolute ? memory.none : store.perform(Read.expanded, "BBPATH");
    const searches = this.#searches.get(searchPath) ?? new Map<string, Search>();
    const key = first === undefined || isAbsolute ? name : `${first}\0${name}`;
    let search = searches.get(key);
    if (!search) {
      const folders = [...(first === undefined ? [] : [first]), ...memory.text(searchPath).split(":")];
      search = this.#look(isAbsolute ? [name] : folders.map((folder) => joinPath(folder, name)));
      this.#searches.set(searchPath, searches.set(key, search));
    }
    this.disk.watch(search.watched);
    const isInherited = name.endsWith(".bbclass") && search.found && store.hasItem("__inherit_cache", search.found);
    const isRepeat = exports.addFiles(store.handle, search.foundAtom, isInherited ? search.missed : search.tried) !== 0;
    return { path: search.found, isRepeat };
  }

  #lex(path: string, shownAs: string): Script {
    const { core } = this;
    const { exports, memory } = core;
    const [bytes, watched] = this.disk.noting(() => this.disk.read(path));
    if (bytes.length > SIZE_LIMIT)
      throw new ParseFailure(`the file is larger than the limit of ${SIZE_LIMIT >> 20} MiB`, { file: path, line: 0 });
    const kind = extname(path);
    const text = memory.internBytes(normalised(bytes));
    const className = memory.atom(kind === ".bbclass" ? basename(path, kind) : "");
    const warnings: Message[] = [];
    const address = this.reporter.into(
      (message) => warnings.push({ ...message, level: Level.warnonce, source: "" }),
      () => core.keepingPlace(() => exports.lex(text, memory.atom(shownAs), className, kind !== ".conf")),
    );
    return { address, warnings, watched };
  }

  /** The address of a file's statements. `shownAs` is its name in messages and in the names of anonymous functions. */
  script(path: string, shownAs: string): number {
    const script = this.#scripts.get(path) ?? this.#lex(path, shownAs);
    this.#scripts.set(path, script);
    this.disk.watch(script.watched);
    for (const warning of script.warnings) this.reporter.report(warning);
    return script.address;
  }

  /** All paths that were tried for a datastore's configuration, or for its recipe, each once. */
  triedPaths(handle: number, ofConfiguration: boolean): string[] {
    const { exports, memory } = this.core;
    return [
      ...new Set(memory.pairs(exports.filesOf(handle, ofConfiguration)).flatMap(([, tried]) => memory.items(tried))),
    ];
  }

  /** The last statement that sets a variable or defines a function, in the files that a datastore was parsed from. */
  locate(name: string, handle?: number): Place | undefined {
    const { exports, memory } = this.core;
    const filesOf = (own: boolean) =>
      memory.pairs(exports.filesOf(handle ?? 0, own)).map(([found]) => memory.text(found));
    const files = handle === undefined ? [...this.#scripts.keys()] : [...filesOf(true), ...filesOf(false)];
    for (const file of files.reverse()) {
      const script = this.#scripts.get(file);
      for (const statement of script ? memory.vector(memory.word(script.address)).reverse() : []) {
        const verb = memory.word(statement + StatementField.verb);
        const isFunction = verb === Verb.function || verb === Verb.definition;
        const key = memory.text(memory.word(statement + StatementField.name));
        if ((!isFunction && verb > Verb.lastAssignment) || (key !== name && !key.startsWith(`${name}:`))) continue;
        const line = isFunction
          ? memory.word(statement + StatementField.offset) + 1
          : memory.word(statement + StatementField.line);
        return { file, line };
      }
    }
    return undefined;
  }
}
