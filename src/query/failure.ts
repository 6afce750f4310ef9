import { HandledError, UserError } from "../base/errors.ts";
import { PythonError } from "../python/peer.ts";

/** A command line that cannot be understood. */
export class UsageError extends UserError {}

/** Undefined for a failure that has been reported already. */
export function describeFailure(error: unknown): string | undefined {
  if (error instanceof HandledError) return undefined;
  if (error instanceof UserError) return error.message;
  if (error instanceof PythonError) {
    if (error.is("bb.BBHandledException")) return undefined;
    return [error.traceback.trimEnd(), error.message].filter(Boolean).join("\n");
  }
  if (error instanceof SuppressedError) return describeFailure(error.suppressed);
  // A full disk or a missing permission is the host's doing.
  if (error instanceof Error && "syscall" in error) return error.message;
  return `This is a bug in bunbake:\n${error instanceof Error ? error.stack : error}`;
}

/** Shows why a command ended, unless that has been said already. */
export function exitStatusOf(error: unknown, show: (text: string) => void): number {
  const text = describeFailure(error);
  if (text !== undefined) show(text);
  return error instanceof UsageError ? 2 : 1;
}
