import { Level } from "../base/report.ts";
import { perform } from "./actions.ts";
import { type BitbakeOptions, bitbakeOptions } from "./bitbake-options.ts";
import { UsageError } from "./failure.ts";
import { openBuildFolder, settingsFor, withUi } from "./folder.ts";
import { command } from "./options.ts";

function logLevelOf({ debug, verbose, quiet }: BitbakeOptions): number {
  if (quiet && (verbose || debug)) {
    throw new UsageError(`options --quiet and --${verbose ? "verbose" : "debug"} are mutually exclusive`);
  }
  const { BBDEBUG = "0" } = process.env;
  if (!/^\s*-?\d+\s*$/.test(BBDEBUG)) throw new UsageError(`BBDEBUG is "${BBDEBUG}", but must be a whole number`);
  const depth = Math.max(debug, Number(BBDEBUG));
  if (depth > 0) return Level.debug + 1 - depth;
  return verbose ? Level.verbose : Level.note;
}

export default command({
  name: "bitbake",
  description: "Builds targets in the build folder around the current one, or on BBPATH",
  words: { name: "targets", help: "[mc:NAME:]RECIPE[:do_TASK], world or universe", least: 0, most: Infinity },
  options: bitbakeOptions,
  run(options, targets, rawArgs) {
    const { BBPRECONF, BBPOSTCONF } = process.env;
    const logLevel = logLevelOf(options);
    const settings = settingsFor(["bitbake", ...rawArgs], {
      prefiles: [...options.read, ...(BBPRECONF ? [BBPRECONF] : [])],
      postfiles: [...options.postread, ...(BBPOSTCONF ? [BBPOSTCONF] : [])],
      tracking: options.environment,
      logLevel,
    });
    return withUi({ logLevel, quiet: options.quiet }, async (ui) => {
      const onlyReads = options.environment || options["show-versions"];
      await using folder = await openBuildFolder(settings, ui, onlyReads ? "read" : "write");
      const log = folder.config.getVar("BB_CONSOLELOG");
      if (log && !onlyReads) ui.attachLog(log);
      return await perform(folder, options, targets, ui);
    });
  },
});
