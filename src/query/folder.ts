/** A build folder in use: its session, its lock and its services. */
import { UserError } from "../base/errors.ts";
import { Level, type Progress, type Report } from "../base/report.ts";
import type { Variables } from "../core/variables.ts";
import type { Settings } from "../metadata/workspace.ts";
import { type BuildLock, lockBuildFolder } from "../run/lock.ts";
import { startLocalServices } from "../services/local.ts";
import type { Engine } from "../session/engine.ts";
import { openSession } from "../session/open.ts";
import type { Session } from "../session/session.ts";
import { phaseListener } from "./phases.ts";

/** The first line of BitBake's other commands. Scripts count on it when they skip to a table. */
export const STARTING = { level: Level.note, text: "Starting bitbake server..." };

/** Log scanners take this for the end of parsing. */
export const RESOLVING = { level: Level.note, text: "Resolving any missing task queue dependencies" };

export interface BuildFolder extends AsyncDisposable {
  readonly session: Session;
  /** The default multiconfig's configuration. */
  readonly config: Variables;
}

/** A command that only reads may run beside a build. */
export type Access = "read" | "write";

function lock(topdir: string, access: Access): BuildLock | undefined {
  if (access === "write") return lockBuildFolder(topdir);
  try {
    return lockBuildFolder(topdir, 0);
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

export async function openBuildFolder(
  settings: Settings,
  io: { report: Report; progress: Progress },
  access: Access,
  host?: Engine,
): Promise<BuildFolder> {
  await using stack = new AsyncDisposableStack();
  const session = stack.use(await openSession(settings, io, host));
  session.offer({ phase: phaseListener(io.progress) });
  const config = session.configurations.get("") as Variables;
  stack.use(lock(config.getVar("TOPDIR") ?? settings.cwd, access));
  const services = await startLocalServices(config, session.dialect, io.report);
  stack.defer(() => services.close());
  session.override(services.overrides);
  const owned = stack.move();
  return { session, config, [Symbol.asyncDispose]: () => owned.disposeAsync() };
}
