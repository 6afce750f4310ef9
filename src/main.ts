/** The one binary. It acts as the command that it was started as, or as the one that its first argument names. */
import { basename } from "node:path";
import { exitStatusOf } from "./query/failure.ts";
import { writeFully } from "./ui/screen.ts";

async function internal([kind = "", ...rest]: string[]): Promise<unknown> {
  if (kind === "launched") {
    (await import("./install/launcher.ts")).restoreEnvironment();
    return dispatch("bitbake", rest);
  }
  if (kind === "resident") return (await import("./cli/server/daemon.ts")).residentMain();
  if (kind === "complete") return (await import("./cli/complete.ts")).completeMain(rest);
  if (kind === "untar") return (await import("./fetch/unpack/untar.ts")).untarMain(rest);
  if (kind === "services") return (await import("./services/main.ts")).servicesMain(rest);
  const { internalMain } = await import("./session/internal.ts");
  return internalMain([kind, ...rest], (engine) => ({
    "tinfoil.load": async () => engine.offer((await import("./tinfoil/operations.ts")).tinfoilOperations(engine)),
  }));
}

async function dispatch(startedAs: string, args: string[]): Promise<unknown> {
  return (await import("./cli/commands.ts")).dispatch(startedAs, args);
}

const startedAs = Bun.isStandaloneExecutable ? basename(process.argv0) : "bunbake";
const args = process.argv.slice(2);
try {
  const isInternal = args[0] === "internal" && !startedAs.startsWith("bitbake");
  const status = await (isInternal ? internal(args.slice(1)) : dispatch(startedAs, args));
  if (typeof status === "number") process.exit(status);
} catch (error) {
  process.exit(exitStatusOf(error, (text) => writeFully(2, `ERROR: ${text}\n`)));
}
