/** A `python3` of its own, which follows this process over a socket and ends when that closes. */
import { closeSync } from "node:fs";
import { socketPair } from "../base/libc.ts";
import { selfCommand } from "../base/self.ts";
import { Wire } from "../base/wire.ts";
import { pythonRuntime } from "./runtime.ts";

export interface PythonProcess extends Disposable {
  readonly wire: Wire;
}

export function startPython(environment: Record<string, string>, cwd: string, search = environment): PythonProcess {
  const [ours, theirs] = socketPair();
  // In a session of its own, so that Ctrl-C is this process's alone to interpret.
  const child = Bun.spawn([...pythonRuntime(search).bootstrap("bb._socket"), ...selfCommand()], {
    cwd,
    env: environment,
    stdio: ["ignore", 2, 2, theirs],
    detached: true,
  });
  child.unref();
  closeSync(theirs);
  return { wire: new Wire(ours), [Symbol.dispose]: () => closeSync(ours) };
}
