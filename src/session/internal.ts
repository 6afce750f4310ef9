/** The processes that bunbake starts for itself. */
import { UserError } from "../base/errors.ts";
import { keepPrivate } from "../base/libc.ts";
import { Wire } from "../base/wire.ts";
import { detectSeries } from "../metadata/configuration.ts";
import type { Operations } from "../python/peer.ts";
import { SocketPython } from "../python/socket.ts";
import { Engine } from "./engine.ts";

/** The engine of a script that imports `bb`. It speaks the dialect of the build folder that the script is in, if any. */
async function engineMain(descriptor: number, extras: (engine: Engine) => Operations): Promise<void> {
  keepPrivate(descriptor);
  const engine = await Engine.create();
  const environment = process.env as Record<string, string>;
  const cwd = environment.BBPATH ? process.cwd() : (environment.BUILDDIR ?? process.cwd());
  // Python is busy with its first request, so the layers are looked for without it.
  engine.speak(
    engine.reporter.into(
      () => {},
      () => detectSeries(engine, { cwd, environment, prefiles: [] }),
    ),
  );
  engine.sources.cwd = process.cwd();
  engine.offer(extras(engine));
  await engine.attach(new SocketPython(new Wire(descriptor), engine)).follow();
}

/** `extras` are the operations that later stages add to a script's engine. */
export async function internalMain(
  [kind, descriptor]: string[],
  extras: (engine: Engine) => Operations,
): Promise<never> {
  if (kind === "parse") await (await import("./parse-process.ts")).parseMain();
  else if (kind === "engine") await engineMain(Number(descriptor), extras);
  else throw new UserError(`there is no internal command '${kind}'`);
  process.exit(0);
}
