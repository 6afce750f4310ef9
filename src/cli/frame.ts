/** What every command does around its own work. */
import { Level, type Report } from "../base/report.ts";
import type { Settings } from "../metadata/workspace.ts";
import { exitStatusOf } from "../query/failure.ts";
import { textOf } from "../ui/lines.ts";
import { writeFully } from "../ui/screen.ts";
import { createUi, type Ui, type UiOptions } from "../ui/terminal.ts";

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

/** For a command whose answer a script may be capturing: warnings go to standard error, and notes nowhere. */
export function keepingOutputClean(ui: Ui): Pick<Ui, "report" | "progress"> {
  const report: Report = (message) => {
    if (message.level >= Level.erroronce) ui.report(message);
    else if (message.level >= Level.warnonce) writeFully(2, `WARNING: ${textOf(message)}\n`);
  };
  return { report, progress() {} };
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
