import { pythonRuntime } from "../python/runtime.ts";

/** Runs a subcommand that a layer brings in lib/FOLDER. Such plugins are Python, and work through `bb.tinfoil`. */
export async function runPlugin(tool: string, folder: string, builtIn: string[], args: string[]): Promise<number> {
  const command = [...pythonRuntime().bootstrap("bblayers._plugins"), JSON.stringify([tool, folder, builtIn]), ...args];
  const child = Bun.spawn(command, { env: process.env, stdio: ["inherit", "inherit", "inherit"] });
  // Ctrl-C reaches the child by itself.
  process.on("SIGINT", () => {});
  process.on("SIGTERM", () => child.kill("SIGTERM"));
  return child.exited;
}
