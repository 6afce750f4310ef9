import { defineCommand } from "citty";
import { runPlugin } from "./plugins.ts";

export default defineCommand({
  meta: { name: "bitbake-config-build", description: "Runs the layers' subcommands that edit a build's configuration" },
  run: ({ rawArgs }) => runPlugin("bitbake-config-build", "bbconfigbuild", [], rawArgs),
});
