/** The layers' Python libraries of `addpylib`, and what Python code in general refers to. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { type Place, UserError } from "../base/errors.ts";
import { isFolder } from "../base/glob.ts";
import { words } from "../base/text.ts";
import type { CodeCache } from "../cache/code.ts";
import type { CodeFindings, Core } from "../core/core.ts";
import type { Datastore } from "../core/datastore.ts";
import { ParseFailure } from "../core/problems.ts";
import type { Dialect } from "../dialect/dialect.ts";
import { PythonError, type PythonPeer } from "../python/peer.ts";

const QUOTED_PATH = /(['"])\/[\w./+:@~-]*\1/g;
/** Outside a string, this is a syntax error. */
const BLANK = "/?path";

interface Scanned {
  references: string[];
  execs: string[];
  contains: Record<string, string[]>;
}

export interface Library {
  folder: string;
  namespace: string;
  /** Those whose functions count in task hashes. */
  modules: string[];
}

/** Plain JSON, for an engine that goes on from this one. */
export interface LibraryState {
  added: Library[];
  digest?: string;
  areDefined: boolean;
}

function findingsOf({ references, execs, contains }: Scanned, excluded: string[] = []): CodeFindings {
  const kept = (names: string[]) => names.filter((name) => !excluded.includes(name));
  return [
    kept(references),
    kept(execs),
    Object.entries(contains).flatMap(([name, items]) => items.flatMap((item) => [name, item])),
  ];
}

function isSyntaxError(error: unknown): error is PythonError {
  return error instanceof PythonError && error.is("builtins.SyntaxError");
}

function sourceFiles({ folder, namespace }: Library): string[] {
  const root = join(folder, namespace);
  if (!isFolder(root)) return [`${root}.py`].filter((path) => Bun.file(path).size > 0);
  const names = readdirSync(root, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".py"));
  return names.sort().map((name) => join(root, name));
}

export class Libraries {
  state: LibraryState = { added: [], areDefined: false };

  constructor(
    private readonly context: { readonly core: Core; readonly python: PythonPeer; readonly dialect: Dialect },
    private readonly cache: CodeCache,
  ) {}

  add(store: Datastore, text: string, place: Place): void {
    const [, path, namespace] = /^(.+)\s(\S+)$/.exec(text) ?? [];
    if (!path || !namespace) throw new ParseFailure("addpylib takes a folder and the name of a package", place);
    const folder = store.expand(path.trimEnd());
    const globals = words(store.getVar("BB_GLOBAL_PYMODULES"));
    let modules: string[];
    try {
      modules = this.context.python.call("bb._metadata.add_library", folder, namespace, globals);
    } catch (error) {
      if (!(error instanceof PythonError) || error.is("bb.BBHandledException")) throw error;
      throw new UserError(
        `cannot import ${namespace} from ${folder}: ${error.message}`,
        place,
        error.traceback.trimEnd(),
      );
    }
    const { added } = this.state;
    if (added.some((known) => known.folder === folder && known.namespace === namespace)) return;
    this.state = { added: [...added, { folder, namespace, modules }], areDefined: false };
  }

  /** Changes with any source file of any library. */
  get digest(): string {
    if (this.state.digest === undefined) {
      const hashes = this.state.added
        .flatMap(sourceFiles)
        .map((path) => `${path} ${Bun.hash.xxHash3(readFileSync(path))}`);
      this.state.digest = Bun.hash.xxHash3(JSON.stringify([this.state.added, hashes])).toString(36);
    }
    return this.state.digest;
  }

  /** Tells the core of the libraries' functions, which only signatures need. `config` may exclude their dependencies. */
  define(config: Datastore | undefined): void {
    if (this.state.areDefined) return;
    const { core, python, dialect } = this.context;
    const modules = this.state.added.flatMap((library) => library.modules);
    const scan = () =>
      python.call<Record<string, Scanned & { value: string }>>("bb.codeparser.library_functions", modules);
    const functions = modules.length > 0 ? this.cache.remember(`libraries ${dialect.series} ${this.digest}`, scan) : {};
    for (const [name, scanned] of Object.entries(functions)) {
      const code = core.newCode(findingsOf(scanned, words(config?.getVarFlag(name, "vardepsexclude"))));
      core.exports.defineLibraryFunction(core.memory.atom(name), code, core.memory.atom(scanned.value));
    }
    this.state.areDefined = true;
  }

  /** In a series with `visitorcode`, the libraries have a say in what code refers to. */
  #findings(code: string, label: string): CodeFindings {
    const { python, dialect } = this.context;
    const key = `${dialect.functionAnnotations ? this.digest : ""}\n${code}`;
    return this.cache.remember(key, () => findingsOf(python.call<Scanned>("bb.codeparser.scan", code, label, label)));
  }

  /** An expression with `'${S}'` in it is a new text in every recipe. Its findings are not, unless they name the path. */
  #findingsWithoutPaths(code: string, label: string): CodeFindings | undefined {
    if (/\n|\$\{/.test(code)) return undefined;
    const template = code.replace(QUOTED_PATH, `$1${BLANK}$1`);
    if (template === code) return undefined;
    try {
      const findings = this.#findings(template, label);
      return findings.some((names) => names.some((name) => name.includes(BLANK))) ? undefined : findings;
    } catch (error) {
      if (isSyntaxError(error)) return undefined;
      throw error;
    }
  }

  scan(code: string, label: string, locate: () => Place | undefined): CodeFindings {
    try {
      return this.#findingsWithoutPaths(code, label) ?? this.#findings(code, label);
    } catch (error) {
      if (!isSyntaxError(error)) throw error;
      const place = locate();
      const offset = Number(/line (\d+)\)$/.exec(error.detail)?.[1] ?? 0);
      const reason = `${error.typeName} in the Python code of ${label}: ${error.detail.replace(/ \([^()]*line \d+\)$/, "")}`;
      throw new UserError(reason, place && { ...place, line: place.line + (code.includes("\n") ? offset : 0) });
    }
  }
}
