import { writeFileSync } from "node:fs";
import { UserError } from "../base/errors.ts";
import { Level } from "../base/report.ts";
import { dialectOf } from "../dialect/dialect.ts";
import { SERIES } from "../dialect/series.ts";
import type { Settings } from "../metadata/workspace.ts";
import { UsageError } from "../query/failure.ts";
import { openBuildFolder } from "../query/folder.ts";
import { openSession } from "../session/open.ts";
import type { Ui } from "../ui/terminal.ts";
import { perform } from "./actions.ts";
import { type BitbakeOptions, bitbakeOptions } from "./bitbake-options.ts";
import { reportingErrors, settingsFor, withUi } from "./frame.ts";
import { command } from "./options.ts";
import { isAboutServer, joinServer } from "./server/entry.ts";

const OTHER_INTERFACES: Record<string, string> = {
  taskexp: "For the task graph, use `bitbake -g` and oe-depends-dot, or `bunbake why`.",
  taskexp_ncurses: "For the task graph, use `bitbake -g` and oe-depends-dot, or `bunbake why`.",
  toasterui: "Toaster needs BitBake itself. For a record of a build, use BB_CONSOLELOG, buildstats or `bitbake -w`.",
};

function checkInterface(name: string): void {
  if (name === "knotty") return;
  const hint = OTHER_INTERFACES[name] ?? "Its live view and plain lines take the place of ncurses and teamcity.";
  throw new UserError(`bunbake does not have the interface "${name}"; it has only knotty`, undefined, hint);
}

function logLevelOf({ debug, verbose, quiet }: BitbakeOptions): number {
  if (quiet && (verbose || debug)) {
    throw new UsageError(`options --quiet and --${verbose ? "verbose" : "debug"} are mutually exclusive`);
  }
  const depth = Math.max(debug, Number(process.env.BBDEBUG ?? 0));
  if (!Number.isInteger(depth)) throw new UsageError(`BBDEBUG is "${process.env.BBDEBUG}", not a whole number`);
  if (depth > 0) return Level.debug + 1 - depth;
  return verbose ? Level.verbose : Level.note;
}

/** Outside a build folder, or in one that does not parse, the oldest. */
async function showVersion(settings: Settings, ui: Ui): Promise<number> {
  await using session = await openSession(settings, { report() {}, progress() {} }).catch(() => undefined);
  ui.print(`BitBake Build Tool Core version ${(session?.dialect ?? dialectOf(SERIES[0])).version}`);
  return 0;
}

async function profiled(work: () => Promise<number>): Promise<number> {
  let status = 1;
  const { functions } = await (await import("bun:jsc")).profile(async () => {
    status = await work();
  });
  writeFileSync("profile.log", functions);
  return status;
}

async function runHere(settings: Settings, options: BitbakeOptions, targets: string[], ui: Ui): Promise<number> {
  for (const [name, repeats] of Map.groupBy(options["log-domains"], (name) => name)) {
    const level = Level.debug + 1 - repeats.length;
    ui.showDomain(`BitBake.${name}`, level);
    settings.logLevel = Math.min(settings.logLevel, level);
  }
  const onlyReads = options.environment || options["show-versions"];
  await using folder = await openBuildFolder(settings, ui, onlyReads ? "read" : "write");
  const { config } = folder;
  const log = config.getVar("BB_CONSOLELOG");
  if (log && !onlyReads) ui.attachLog(log);
  const logConfig = config.getVar("BB_LOGCONFIG");
  await using _logging = logConfig
    ? await (await import("./log-config.ts")).applyLogConfig(logConfig, folder.session.settings, ui)
    : null;
  await using _server = await joinServer(config, options, ui);
  return await reportingErrors(ui, () => perform(folder, options, targets, ui));
}

export default command({
  name: "bitbake",
  description: "Builds targets in the build folder around the current one, or on BBPATH",
  words: { name: "targets", help: "[mc:NAME:]RECIPE[:do_TASK], world or universe", least: 0, most: Infinity },
  options: bitbakeOptions,
  exact: true,
  run(options, targets, rawArgs) {
    const { BBPRECONF, BBPOSTCONF, BITBAKE_UI } = process.env;
    const logLevel = logLevelOf(options);
    checkInterface(options.ui ?? (BITBAKE_UI || "knotty"));
    const settings = settingsFor(["bitbake", ...rawArgs], {
      prefiles: [...options.read, ...(BBPRECONF ? [BBPRECONF] : [])],
      postfiles: [...options.postread, ...(BBPOSTCONF ? [BBPOSTCONF] : [])],
      tracking: options.environment,
      logLevel,
    });
    return withUi({ logLevel, quiet: options.quiet }, async (ui) => {
      if (options.version) return showVersion(settings, ui);
      if (isAboutServer(options)) return (await import("./server/client.ts")).useServer(options, rawArgs, ui);
      const work = () => runHere(settings, options, targets, ui);
      return options.profile ? profiled(work) : work();
    });
  },
});
