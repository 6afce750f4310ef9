import { defineCommand } from "citty";
import { Level } from "../base/report.ts";
import { UsageError } from "../query/failure.ts";
import { openBuildFolder, STARTING } from "../query/folder.ts";
import { settingsFor, withUi } from "./frame.ts";
import { asksForHelp, showHelp } from "./help.ts";
import { Layers } from "./layers/context.ts";
import { showCrossDepends } from "./layers/cross-depends.ts";
import { addLayer, removeLayer } from "./layers/edit.ts";
import { flatten } from "./layers/flatten.ts";
import { layerindexFetch, layerindexShowDepends } from "./layers/index-fetch.ts";
import { showAppends, showLayers, showOverlayed, showRecipes } from "./layers/show.ts";
import { declare, readCommandLine, type Syntax } from "./options.ts";
import { runPlugin } from "./plugins.ts";
import { findBuildFolder } from "./topdir.ts";

const SUBCOMMANDS = [
  ...[showLayers, showRecipes, showOverlayed, showAppends, showCrossDepends],
  ...[addLayer, removeLayer, flatten, layerindexFetch, layerindexShowDepends],
];

const syntax = {
  name: "bitbake-layers",
  description: "Shows and changes the layers of a build folder",
  options: {
    debug: { kind: "flag", short: "d", help: "Show debug messages" },
    quiet: { kind: "flag", short: "q", help: "Show no notes, warnings or progress" },
    force: { kind: "count", short: "F", help: "Add layers without checking that they parse" },
    color: { kind: "value", hint: "when", help: "auto, always or never" },
  },
} as const satisfies Syntax;

const usage = {
  ...declare(syntax),
  subCommands: Object.fromEntries(SUBCOMMANDS.map((each) => [each.name, declare(each)])),
};

async function run(args: string[]): Promise<number> {
  const at = args.findIndex((word, index) => !word.startsWith("-") && args[index - 1] !== "--color");
  const chosen = SUBCOMMANDS.find(({ name }) => name === args[at]);
  const plugins = () => runPlugin(syntax.name, "bblayers", Object.keys(usage.subCommands), args);
  if (at >= 0 && !chosen) return plugins();
  if (!chosen || asksForHelp(args)) {
    await showHelp(usage, args);
    if (!chosen && asksForHelp(args) && findBuildFolder()) await plugins();
    return asksForHelp(args) ? 0 : 2;
  }
  const both = { ...chosen, options: { ...chosen.options, ...syntax.options } };
  const { options, words } = readCommandLine(args.toSpliced(at, 1), both);
  const colour = (["auto", "always", "never"] as const).find((when) => when === (options.color ?? "auto"));
  if (!colour) throw new UsageError("--color must be auto, always or never");
  const logLevel = options.debug ? Level.debug : options.quiet ? Level.erroronce : Level.note;
  return withUi({ logLevel, quiet: options.quiet ? 2 : 0, colour, summary: false }, async (ui) => {
    ui.report(STARTING);
    const open = async () => {
      const settings = settingsFor([syntax.name, ...args], { tracking: true, logLevel });
      await using stack = new AsyncDisposableStack();
      const { session, config } = stack.use(await openBuildFolder(settings, ui, "read"));
      const layers = new Layers(session, config, { [Symbol.asyncDispose]: () => owned.disposeAsync() });
      const owned = stack.move();
      return layers;
    };
    await chosen.run({ force: options.force, ui, open }, options, words);
    return 0;
  });
}

export { usage };

// It declares no arguments to citty, because those of a layer's subcommand are known only to that layer.
export default defineCommand({ meta: usage.meta, run: ({ rawArgs }) => run(rawArgs) });
