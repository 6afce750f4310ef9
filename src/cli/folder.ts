/** What every command does around its own work in a build folder: the terminal, the lock, the session, the services. */
import { UserError } from "../base/errors.ts";
import { Level, type Report } from "../base/report.ts";
import type { Variables } from "../core/variables.ts";
import type { Settings } from "../metadata/workspace.ts";
import { type BuildLock, lockBuildFolder } from "../run/lock.ts";
import { startLocalServices } from "../services/local.ts";
import { openSession } from "../session/open.ts";
import type { Session } from "../session/session.ts";
import { textOf } from "../ui/lines.ts";
import { writeFully } from "../ui/screen.ts";
import { createUi, type Ui, type UiOptions } from "../ui/terminal.ts";
import { exitStatusOf } from "./failure.ts";

/** The first line of BitBake's other commands. Scripts count on it when they skip to a table. */
export const STARTING = { level: Level.note, text: "Starting bitbake server..." };

export interface BuildFolder extends AsyncDisposable {
  readonly session: Session;
  /** The default multiconfig's configuration. */
  readonly config: Variables;
}

/** A command that only reads may run beside a build. */
export type Access = "read" | "write";

export function settingsFor(commandLine: string[], choices: Partial<Settings> = {}): Settings {
  return {
    cwd: process.cwd(),
    environment: { ...process.env } as Record<string, string>,
    commandLine,
    prefiles: [],
    postfiles: [],
    tracking: false,
    logLevel: Level.note,
    overrides: {},
    ...choices,
  };
}

function lock(topdir: string, access: Access): BuildLock | undefined {
  if (access === "write") return lockBuildFolder(topdir);
  try {
    return lockBuildFolder(topdir, 0);
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

/** For a command whose answer a script may be capturing: warnings go to standard error, and notes nowhere. */
export function keepingOutputClean(ui: Ui): Pick<Ui, "report" | "progress"> {
  const report: Report = (message) => {
    if (message.level >= Level.erroronce) ui.report(message);
    else if (message.level >= Level.warnonce) writeFully(2, `WARNING: ${textOf(message)}\n`);
  };
  return { report, progress() {} };
}

export async function openBuildFolder(
  settings: Settings,
  io: Pick<Ui, "report" | "progress">,
  access: Access,
): Promise<BuildFolder> {
  await using stack = new AsyncDisposableStack();
  const session = stack.use(await openSession(settings, io));
  const config = session.configurations.get("") as Variables;
  stack.use(lock(config.getVar("TOPDIR") ?? settings.cwd, access));
  const services = await startLocalServices(config, session.dialect, io.report);
  stack.defer(() => services.close());
  session.override(services.overrides);
  const owned = stack.move();
  return { session, config, [Symbol.asyncDispose]: () => owned.disposeAsync() };
}

/** Returns the exit status, which is not 0 if an error was reported. */
export async function reportingErrors(ui: Ui, work: () => Promise<number>): Promise<number> {
  try {
    return (await work()) || (ui.errors > 0 ? 1 : 0);
  } catch (error) {
    return exitStatusOf(error, (text) => ui.report({ level: Level.error, text }));
  }
}

export async function withUi(options: UiOptions, work: (ui: Ui) => Promise<number>): Promise<number> {
  const ui = createUi(options);
  const status = await reportingErrors(ui, () => work(ui));
  ui.close();
  return status;
}
