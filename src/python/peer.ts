/** The interface between the engine and CPython, which is the same embedded and over a socket. */
import type { Report } from "../base/report.ts";
import type { Variables } from "../core/variables.ts";
import type { Dialect } from "../dialect/dialect.ts";

/** Calls into Python. Arguments and results are JSON values. Calls nest in both directions. */
export interface PythonPeer {
  /** Calls a function by its dotted name, such as `bb._events.fire`. An exception arrives as a `PythonError`. */
  call<Result = unknown>(name: string, ...args: unknown[]): Result;
  /** The same, but Python may use operations that return a promise. Only one such call is under way at a time. */
  callAsync<Result = unknown>(name: string, ...args: unknown[]): Promise<Result>;
}

/** A Python that the core can use. */
export interface Interpreter extends PythonPeer {
  /** Runs inline Python. The code, the variable that holds it and the result are atoms of the core. */
  evaluate(handle: number, code: number, label: number): number;
  /** A call with no result. Within `batching` it may wait for the next message, and fail only at the end. */
  post(name: string, ...args: unknown[]): void;
  batching<Result>(work: () => Result): Result;
}

/**
 * What Python reaches with `bb._engine.call(name, *args)`. An operation may return a promise only where Python is not
 * inside a synchronous `call`: in a task, in a script, and under `callAsync`. Parsing is always synchronous.
 */
export type Operations = Record<string, (...args: never[]) => unknown>;

/** What a set of operations works with. */
export interface OperationContext {
  readonly python: PythonPeer;
  readonly dialect: Dialect;
  /** In a task this goes to Python's logger, and so to the task's log. */
  readonly report: Report;
  datastore(handle: number): Variables;
}

/** An exception that Python raised. If it travels on into Python, it is raised there as the same object. */
export class PythonError extends Error {
  constructor(
    readonly handle: number,
    /** The dotted names of its class and of that class's bases. */
    readonly types: string[],
    /** Its `str()`. */
    readonly detail: string,
    /** The frames in the user's metadata, ready to print. */
    readonly traceback: string,
  ) {
    super(detail);
    // Our own exceptions are written to be read as they are.
    if (!types[0]?.startsWith("bb.")) this.message = `${this.typeName}: ${detail}`;
  }

  get typeName(): string {
    return this.types[0]?.split(".").at(-1) ?? "Exception";
  }

  is(type: string): boolean {
    return this.types.includes(type);
  }
}

/** Thrown by an operation to raise `type(*args)` in Python, where `type` is a dotted name. */
export class PythonRaise extends Error {
  constructor(
    readonly type: string,
    readonly args: unknown[],
  ) {
    super(String(args[0] ?? type));
  }
}
