/** What both transports serve to Python, and how failures cross. bb/_engine.py is the other side. */
import { HandledError, UserError } from "../base/errors.ts";
import type { Core } from "../core/core.ts";
import { ParseFailure } from "../core/problems.ts";
import { PythonError, PythonRaise } from "./peer.ts";

export interface Service {
  readonly core: Core;
  operate(name: string, args: unknown[]): unknown;
  /** All but the core's memory that another engine needs to go on from here, for a Python that forks. */
  saveState(): unknown;
  restoreState(state: unknown, image: Uint8Array): void;
}

/** An exception of Python's: its number, its classes, its text and its traceback. */
export type Raised = [handle: number, types: string[], detail: string, traceback: string];

/** What Python is to raise: an exception of its own by number, or the result of calling a dotted name. */
export type ToRaise = number | [callable: string, args: unknown[]];

export type Outcome = [succeeded: true, result: unknown] | [succeeded: false, raised: Raised];

export function resultOf<Result>([succeeded, result]: Outcome): Result {
  if (succeeded) return result as Result;
  throw new PythonError(...result);
}

export function toRaise(error: unknown): ToRaise {
  if (error instanceof PythonError) return error.handle;
  if (error instanceof PythonRaise) return [error.type, error.args];
  if (error instanceof HandledError) return ["bb.BBHandledException", []];
  if (error instanceof ParseFailure && error.place) {
    return [
      "bb.parse.ParseError",
      [[error.reason, error.hint].filter(Boolean).join("\n"), error.place.file, error.place.line],
    ];
  }
  if (error instanceof UserError) return ["bb.fatal", [error.message]];
  if (error instanceof Error && "syscall" in error && "errno" in error) {
    return ["builtins.OSError", [Math.abs(Number(error.errno)), error.message]];
  }
  return ["builtins.RuntimeError", [`This is a bug in bunbake:\n${error instanceof Error ? error.stack : error}`]];
}

/** For Python that waits within a synchronous call, such as a parse. */
export function operateNow(service: Service, name: string, args: unknown[]): unknown {
  const result = service.operate(name, args);
  if (!(result instanceof Promise)) return result;
  result.catch(() => {});
  throw new UserError(`${name} takes time or the network, which is not possible while metadata is parsed or expanded`);
}
