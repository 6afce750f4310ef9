/** `BB_LOGCONFIG` names a configuration for Python's `logging`, so a Python of its own runs the handlers in it. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import type { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { UserError } from "../base/errors.ts";
import type { Settings } from "../metadata/workspace.ts";
import { pythonRuntime } from "../python/runtime.ts";
import { textOf } from "../ui/lines.ts";
import type { Ui } from "../ui/terminal.ts";

type Answer = string | [logger: string, level: number, isForScreen: boolean][];

/** Lowers `settings.logLevel` as far as the file asks for. */
export async function applyLogConfig(file: string, settings: Settings, ui: Ui): Promise<AsyncDisposable> {
  const [python = "", ...args] = pythonRuntime().bootstrap("bb._logconfig");
  const child = spawn(python, [...args, file, String(settings.logLevel)], {
    cwd: settings.cwd,
    stdio: ["pipe", "inherit", "inherit", "pipe"],
    // Ctrl-C must leave it to log how the build ends.
    detached: true,
  });
  const exited = once(child, "exit");
  child.stdin?.on("error", () => {});
  const close = async () => {
    child.stdin?.end();
    await exited;
  };
  const answer: Answer = JSON.parse((await text(child.stdio[3] as Readable)) || '"its Python did not start"');
  if (typeof answer === "string") {
    await close();
    throw new UserError(`cannot use this as BB_LOGCONFIG: ${answer}`, { file, line: 0 });
  }
  for (const [logger, level, isForScreen] of answer) {
    settings.logLevel = Math.min(settings.logLevel, level);
    if (isForScreen) ui.showDomain(logger, level);
  }
  ui.listen((message) => {
    const line = JSON.stringify([message.domain ?? "BitBake", message.level, textOf(message)]);
    if (child.stdin?.writable) child.stdin.write(`${line}\n`);
  });
  return { [Symbol.asyncDispose]: close };
}
