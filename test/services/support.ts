import type { Sandbox } from "../support/sandbox.ts";
import { until } from "../support/until.ts";

export const hash = (text: string) => Bun.SHA256.hash(text, "hex");

/** Starts a server in the foreground, and gives the address that it says it has. */
export async function serve(build: Sandbox, ...command: string[]) {
  const log = `server-${crypto.randomUUID()}`;
  build.write({ [log]: "" });
  const { process } = build.start("sh", "-c", `exec "$@" > ${log} 2>&1`, "sh", ...command);
  await until(() => build.read(log).includes("\n"));
  const address = /^Listening on (\S+)/.exec(build.read(log))?.[1];
  if (!address) throw new Error(build.read(log));
  const kill = () => {
    process.kill("SIGKILL");
    return process.exited;
  };
  return { address, kill };
}
