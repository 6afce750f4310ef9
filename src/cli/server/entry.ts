/** The little that every `bitbake` has to know of the resident server. The rest is loaded when there is one. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { UserError } from "../../base/errors.ts";
import type { Variables } from "../../core/variables.ts";
import type { Ui } from "../../ui/terminal.ts";
import type { BitbakeOptions } from "../bitbake-options.ts";

export function socketOf(topdir: string): string {
  return join(topdir, "bunbake.sock");
}

export function remoteServer(options: BitbakeOptions): string | undefined {
  return (options["remote-server"] ?? process.env.BBSERVER) || undefined;
}

/** Whether the command is one that this process does not carry out in a build folder of its own. */
export function isAboutServer(options: BitbakeOptions): boolean {
  const flags = ["server-only", "observe-only", "status-only", "kill-server"] as const;
  return flags.some((flag) => options[flag]) || remoteServer(options) !== undefined;
}

export function idleSeconds(options: BitbakeOptions, configured?: string | null): number | undefined {
  const text = options["idle-timeout"] ?? (configured || process.env.BB_SERVER_TIMEOUT);
  if (text && !Number.isFinite(Number(text))) throw new UserError(`The server's timeout is "${text}", not a number`);
  return text ? Number(text) : undefined;
}

/** Starts a server if one is asked for, and lets the observers of any that is there see this command's messages. */
export async function joinServer(config: Variables, options: BitbakeOptions, ui: Ui): Promise<AsyncDisposable | null> {
  const topdir = config.getVar("TOPDIR") ?? "";
  const seconds = idleSeconds(options, config.getVar("BB_SERVER_TIMEOUT"));
  if (!seconds && !options.bind && !existsSync(socketOf(topdir))) return null;
  return (await import("./client.ts")).publish(topdir, options, seconds, ui);
}
