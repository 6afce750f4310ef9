/** One instance of the WASM core, and the answers to what it asks of its host. */
import { readFileSync } from "node:fs";
import wasmPath from "../../build/core.wasm" with { type: "file" };
import { describePlace, type Place, UserError } from "../base/errors.ts";
import type { Report } from "../base/report.ts";
import type { Dialect } from "../dialect/dialect.ts";
import { type Interpreter, PythonError } from "../python/peer.ts";
import { ENGINE, History, type Origin } from "./history.ts";
import { type Atom, type CoreExports, FEATURES, FrameField, Kind, Role, Source, type Value } from "./layout.ts";
import { CoreMemory } from "./memory.ts";
import {
  type Argument,
  describeNotice,
  describeProblem,
  OBSOLETE_VARIABLES,
  SHELL_SYNTAX,
  TOO_DEEP,
} from "./problems.ts";

/** What Python code refers to. `contains` has a variable and an item in turn. */
export type CodeFindings = [references: string[], calls: string[], contains: string[]];

export interface CoreHost {
  readonly python: Interpreter;
  readonly report: Report;
  /** Carries out a statement that reads files. */
  direct(handle: number, verb: number, text: string, place: Place): void;
  scanPython(code: string, label: string): CodeFindings;
  /** The value that a deferred one stands for. */
  force(handle: number, name: string): Atom;
  /** Where a variable or function is written, for messages. With no handle, in the datastore last parsed into. */
  locate(name: string, handle?: number): Place | undefined;
}

/** These pass through an expansion as they are. */
const PASSED_ON = ["bb.parse.SkipRecipe", "bb.BBHandledException", "builtins.SystemExit", "builtins.KeyboardInterrupt"];

export class Core {
  readonly exports: CoreExports;
  readonly memory: CoreMemory;
  readonly histories = new Map<number, History>();
  /** The origin of the requests that are being made, or "ignore" to keep them out of the history. */
  caller: Origin | "ignore" = ENGINE;
  /** If this is set, it gathers the names of the Python functions that are defined. */
  definedMethods?: Set<string>;
  #features = 0;
  #trustsPython = false;
  /** Whether the nearest Python frame is a replay, and the depth of the last replay that failed. */
  #isReplaying = false;
  #failedReplayDepth = Infinity;

  constructor(private readonly host: CoreHost) {
    const module = new WebAssembly.Module(readFileSync(wasmPath));
    this.exports = new WebAssembly.Instance(module, { host: this.#imports() }).exports as unknown as CoreExports;
    this.memory = new CoreMemory(this.exports);
    for (const [name, fate] of Object.entries(OBSOLETE_VARIABLES)) {
      this.exports.markObsolete(this.memory.atom(name), this.memory.atom(fate));
    }
  }

  speak(dialect: Dialect): void {
    this.#features = FEATURES.reduce((bits, name, index) => bits | (Number(dialect[name]) << index), 0);
    this.exports.configure(this.#features, this.#trustsPython);
  }

  get isParsing(): boolean {
    return this.#trustsPython;
  }

  /** Runs a parse, in which inline Python is taken to be a function of what it reads. */
  trustingPython<Result>(parse: () => Result): Result {
    const before = this.#trustsPython;
    this.#trustsPython = true;
    this.exports.configure(this.#features, true);
    try {
      return parse();
    } finally {
      this.#trustsPython = before;
      this.exports.configure(this.#features, before);
    }
  }

  /** Goes back to an earlier `memory.image()`, or to that of another instance. */
  restore(image: Uint8Array): void {
    this.memory.restore(image);
    this.exports.unwind(this.exports.depth());
    this.exports.configure(this.#features, this.#trustsPython);
  }

  /** The statement that is being read or applied. */
  get place(): Place | undefined {
    const address = this.exports.placeAddress();
    const file = this.memory.word(address);
    return file ? { file: this.memory.text(file), line: this.memory.word(address + 4) } : undefined;
  }

  /** Runs what moves `place`, and puts it back even if that throws. */
  keepingPlace<Result>(work: () => Result): Result {
    const at = this.exports.placeAddress() >>> 2;
    const [file, line] = [this.memory.words[at] as number, this.memory.words[at + 1] as number];
    try {
      return work();
    } finally {
      this.memory.words[at] = file;
      this.memory.words[at + 1] = line;
    }
  }

  /** Python's `str()` of a value. */
  describe(value: Value, isFalseEmpty = false): string {
    if (value === null) return "None";
    if (typeof value === "string") return value;
    return value[0] === Kind.literal ? value[1] : this.host.python.call("bb.data_smart.describe", value, isFalseEmpty);
  }

  newCode([references, calls, contains]: CodeFindings): number {
    const { memory } = this;
    return this.exports.newCode(memory.list(references), memory.list(calls), memory.list(contains));
  }

  #argument(word: number): Argument {
    const read = () => (word && word !== this.memory.none ? this.describe(this.memory.value(word)) : "");
    return {
      number: word,
      get text() {
        return read();
      },
    };
  }

  /**
   * Abandons the expansions above the nearest Python, after the first `count` frames, and tells what they were. With
   * `tellsAll` it tells of those below too, since a cycle may pass through Python.
   */
  #unwind(count: number, tellsAll: boolean) {
    const { exports, memory } = this;
    const depth = exports.depth();
    exports.unwind(count);
    const frames: { handle: number; variable: string; name: string; text: string }[] = [];
    for (let level = depth; level > (tellsAll ? 0 : exports.depth()); level--) {
      const frame = exports.frameAt(level);
      if (memory.word(frame + FrameField.role) !== Role.expansion) continue;
      const field = (offset: number) => memory.text(memory.word(frame + offset));
      const [variable, flag] = [field(FrameField.label), field(FrameField.flag)];
      const handle = memory.word(memory.word(frame + FrameField.data));
      frames.push({ handle, variable, name: flag ? `${variable}[${flag}]` : variable, text: field(FrameField.text) });
    }
    return frames;
  }

  /** Throws through the core. Within an expansion a failure becomes Python's `ExpansionError`, which layers catch. */
  #abort(cause: unknown, count = 0, isTooDeep = false): never {
    const frames = this.#unwind(count, isTooDeep);
    const [innermost] = frames;
    const isWrapped =
      typeof cause === "string" || (cause instanceof PythonError && !PASSED_ON.some((type) => cause.is(type)));
    if (!innermost || !isWrapped) throw typeof cause === "string" ? new UserError(cause, this.place) : cause;

    let chain = frames.map(({ name }) => name).filter(Boolean);
    let reason = typeof cause === "string" ? cause : cause.handle;
    const repeat = chain.findIndex((name, index) => chain.indexOf(name) < index);
    if (isTooDeep && repeat > 0) {
      const cycle = chain.slice(chain.indexOf(chain[repeat] as string), repeat + 1).reverse();
      reason = `these variables refer to each other in a cycle: ${cycle.join(" -> ")}`;
      chain = [...new Set(chain)];
    }
    const place =
      frames
        .values()
        .map(({ variable, handle }) => this.host.locate(variable, handle))
        .find(Boolean) ?? this.place;
    const where = place ? describePlace(place) : null;
    this.host.python.call("bb.data_smart.fail_expansion", reason, innermost.name, innermost.text, chain, where);
    throw cause;
  }

  #guarded<Args extends unknown[], Result>(answer: (...args: Args) => Result): (...args: Args) => Result {
    return (...args) => {
      try {
        return answer(...args);
      } catch (error) {
        this.#abort(error);
      }
    };
  }

  #fail(problem: number, a: number, b: number): never {
    const first = this.#argument(a);
    const described = describeProblem(problem, first, this.#argument(b), this.place);
    if (problem !== SHELL_SYNTAX) this.#abort(described, 0, problem === TOO_DEEP);
    this.#abort(new UserError(String(described), this.host.locate(first.text)));
  }

  #runPython<Result>(run: () => Result): Result {
    const outer = this.#isReplaying;
    this.#isReplaying = false;
    try {
      return run();
    } catch (error) {
      this.#abort(error, 1);
    } finally {
      this.#isReplaying = outer;
    }
  }

  /**
   * If a read fails, the code may be one that catches that, so it has to run. Of nested replays only the outermost gives
   * way, and nothing below it is replayed again: a retry at each level would double the work with each.
   */
  #attemptReplay(handle: number, trace: number): number {
    const depth = this.exports.depth();
    if (depth > this.#failedReplayDepth) return 0;
    this.#failedReplayDepth = Infinity;
    const isNested = this.#isReplaying;
    this.#isReplaying = true;
    try {
      return this.exports.replayTrace(handle, trace);
    } catch (error) {
      if (isNested) this.#abort(error, 1);
      this.#failedReplayDepth = depth;
      return 0;
    } finally {
      this.#isReplaying = isNested;
    }
  }

  #record(handle: number, source: number, name: Atom, action: Atom, flag: Atom, detail: Atom): void {
    const { memory } = this;
    const origin = source === Source.caller ? this.caller : (source === Source.statement && this.place) || ENGINE;
    if (origin === "ignore") return;
    const variable = memory.text(name);
    const change = { variable, op: memory.text(action), detail: memory.value(detail), ...origin };
    this.histories.get(handle)?.add(variable, flag === memory.none ? change : { ...change, flag: memory.text(flag) });
  }

  /** See wasm/host.ts. */
  #imports() {
    const { host, histories } = this;
    const text = (atom: Atom) => this.memory.text(atom);
    const value = (atom: Atom) => this.memory.value(atom);
    return {
      fail: (problem: number, a: number, b: number) => this.#fail(problem, a, b),
      notice: this.#guarded((notice: number, a: Atom, b: Atom, c: Atom, d: Atom) => {
        const message = describeNotice(
          notice,
          this.#argument(a),
          this.#argument(b),
          this.#argument(c),
          this.#argument(d),
        );
        host.report(this.place ? { ...message, text: `${describePlace(this.place)}: ${message.text}` } : message);
      }),
      evaluate: (handle: number, code: Atom, label: Atom) =>
        this.#runPython(() => host.python.evaluate(handle, code, label)),
      attemptReplay: (handle: number, trace: number) => this.#attemptReplay(handle, trace),
      callFunction: (handle: number, name: Atom) =>
        this.#runPython(() => host.python.call("bb._code.call_anonymous", handle, text(name))),
      freeze: this.#guarded((object: Atom) => {
        const frozen = host.python.call<Value>("bb._values.freeze", value(object));
        return frozen ? this.memory.atomOf(frozen) : 0;
      }),
      scanPython: this.#guarded((code: Atom, label: Atom) => this.newCode(host.scanPython(text(code), text(label)))),
      definePython: this.#guarded((name: Atom, code: Atom, file: Atom, line: number) => {
        this.definedMethods?.add(text(name));
        host.python.post("bb.methodpool.insert_method", text(name), text(code), text(file), line);
      }),
      applyFilter: this.#guarded((input: Atom, filter: Atom) =>
        this.memory.atomOf(host.python.call<Value>("bb.data_smart.apply_filter", value(input), text(filter))),
      ),
      describe: this.#guarded((atom: Atom, isFalseEmpty: number) =>
        this.memory.atom(this.describe(value(atom), !!isFalseEmpty)),
      ),
      force: this.#guarded((handle: number, deferred: Atom) => host.force(handle, text(deferred))),
      direct: (handle: number, verb: number, argument: Atom, file: Atom, line: number) =>
        host.direct(handle, verb, text(argument), { file: text(file), line }),
      record: (...args: [number, number, Atom, Atom, Atom, Atom]) => this.#record(...args),
      inherit: (handle: number, parent: number) => histories.set(handle, new History(histories.get(parent))),
      carryHistory: (handle: number, from: Atom, to: Atom) => {
        const history = histories.get(handle);
        history?.add(text(to), ...history.of(text(from)));
      },
    };
  }
}
