/** Starts `bunbake internal services`, which serves sockets that this process has bound. */
import { selfCommand } from "../base/self.ts";
import type { HashOptions } from "./hashes/service.ts";
import type { RevisionOptions } from "./revisions/service.ts";
import type { BoundSocket } from "./rpc/bind.ts";

export type ServicePlan = ({ kind: "hashes" } & HashOptions) | ({ kind: "revisions" } & RevisionOptions);

/** The child's one argument, as JSON. */
export interface ChildPlan {
  /** Their sockets are the descriptors from `FIRST_SOCKET` on. */
  services: ServicePlan[];
  /** A daemon outlives its parent and writes a log. Any other child sends its messages to its parent, as JSON lines. */
  daemon?: { pidFile: string; logLevel: number };
}

export const FIRST_SOCKET = 3;

/** `output` is where messages go: "pipe", or the descriptor of a daemon's log. */
export function spawnServices(
  plan: ChildPlan,
  sockets: BoundSocket[],
  output: "pipe" | number,
  environment: Record<string, string> = {},
): Bun.Subprocess {
  try {
    return Bun.spawn([...selfCommand(), "internal", "services", JSON.stringify(plan)], {
      cwd: "/",
      env: { ...process.env, ...environment },
      // Ctrl-C must not reach it: the tasks that are left to finish still report to it.
      detached: true,
      stdio: [
        plan.daemon ? "ignore" : "pipe",
        output,
        plan.daemon ? output : "inherit",
        ...sockets.map(({ fd }) => fd),
      ],
    });
  } finally {
    for (const socket of sockets) socket.release();
  }
}
