import { UserError } from "../base/errors.ts";
import { Level } from "../base/report.ts";
import { findVariant } from "../graph/find.ts";
import { openBuildFolder, STARTING } from "../query/folder.ts";
import { finalisedConfiguration } from "../query/stores.ts";
import { keepingOutputClean, settingsFor, withUi } from "./frame.ts";
import { command } from "./options.ts";

export default command({
  name: "bitbake-getvar",
  description: "Shows a variable's value and where it came from",
  words: { name: "variable", help: "The variable's name", least: 1, most: 1 },
  options: {
    recipe: { kind: "value", short: "r", hint: "name", help: "Ask this recipe, not the configuration" },
    value: { kind: "flag", help: "Print the value alone" },
    unexpand: { kind: "flag", short: "u", help: "With --value: do not expand it" },
    flag: { kind: "value", short: "f", hint: "name", help: "With --value: print this flag of the variable" },
    quiet: { kind: "flag", short: "q", help: "Print no notes" },
    "ignore-undefined": { kind: "flag", help: "Treat what is not set as empty" },
  },
  run(options, [name = ""], rawArgs) {
    const { recipe, flag, unexpand } = options;
    if (!options.value && (unexpand || flag)) {
      throw new UserError(`--${unexpand ? "unexpand" : "flag"} only makes sense with --value`);
    }
    const quiet = options.quiet || options.value;
    const logLevel = quiet ? Level.warnonce : Level.note;
    return withUi({ logLevel, quiet: quiet || recipe ? 2 : 0, summary: false }, async (ui) => {
      if (!recipe) ui.report(STARTING);
      const settings = settingsFor(["bitbake-getvar", ...rawArgs], { tracking: !options.value, logLevel });
      await using folder = await openBuildFolder(settings, quiet ? keepingOutputClean(ui) : ui, "read");
      const { session } = folder;
      let store = folder.config;
      if (recipe) {
        const { file, head } = findVariant(await session.parseRecipes(), recipe);
        store = session.parseVariant(file, head.variant);
      } else if (session.dialect.getvarFinalisesConfiguration) store = finalisedConfiguration(session, store);

      const value = flag ? store.getVarFlag(name, flag, !unexpand) : store.getVar(name, !unexpand);
      if (value === null && !options["ignore-undefined"]) {
        throw new UserError(
          flag ? `The flag '${flag}' is not defined for variable '${name}'` : `The variable '${name}' is not defined`,
        );
      }
      ui.print(options.value ? (value ?? "") : session.describeVariable(store, name).replace(/\n$/, ""));
      return 0;
    });
  },
});
