/** What `bitbake` does once the configuration is parsed. */
import { UserError } from "../base/errors.ts";
import { words } from "../base/text.ts";
import { configurationOf } from "../run/context.ts";
import type { BuildRequest } from "../run/targets.ts";
import type { Ui } from "../ui/terminal.ts";
import type { BitbakeOptions } from "./bitbake-options.ts";
import type { BuildFolder } from "./folder.ts";
import { finalisedConfiguration } from "./stores.ts";

function buildRequest(options: BitbakeOptions, targets: string[], task: string): BuildRequest {
  const split = (lists: (string | undefined)[]) => lists.flatMap((list) => list?.split(",") ?? []).filter(Boolean);
  return {
    targets,
    task,
    keepGoing: options.continue,
    force: options.force,
    dryRun: options["dry-run"],
    noSetscene: options["no-setscene"],
    skipSetscene: options["skip-setscene"],
    setsceneOnly: options["setscene-only"],
    verbose: options.verbose,
    invalidate: split([options["clear-stamp"]]),
    runAll: split(options.runall),
    runOnly: split(options.runonly),
    dumpSignatures: options["dump-signatures"],
    assumeProvided: options["ignore-deps"],
  };
}

async function environmentOf({ session, config }: BuildFolder, options: BitbakeOptions, targets: string[]) {
  const [target] = targets;
  const everything = targets.find((name) => name === "world" || name === "universe");
  if (everything) throw new UserError(`'${everything}' is not a valid target for --environment.`);
  if (targets.length > 1) throw new UserError("Only one target can be used with the --environment option.");
  if (!target) return finalisedConfiguration(session, config);
  const mc = /^mc:([^:]*):?$/.exec(target)?.[1];
  if (mc !== undefined) return finalisedConfiguration(session, configurationOf(await session.parseRecipes(), mc));
  const { findVariant } = await import("../graph/find.ts");
  const { file, head } = findVariant(await session.parseRecipes(), target, options["ignore-deps"]);
  return session.parseVariant(file, head.variant);
}

async function writeGraph({ session }: BuildFolder, request: BuildRequest): Promise<void> {
  if (request.targets.length === 0)
    throw new UserError("Please specify a package name for dependency graph generation.");
  const { buildTaskGraph } = await import("../graph/build.ts");
  const { writeDependencyFiles } = await import("../graph/dot.ts");
  const workspace = await session.parseRecipes();
  const keepGoing = request.keepGoing || session.dialect.dependencyFilesKeepGoing;
  writeDependencyFiles(workspace, await buildTaskGraph(workspace, { ...request, keepGoing, allowIncomplete: true }));
}

/** Returns the exit status. */
export async function perform(folder: BuildFolder, options: BitbakeOptions, given: string[], ui: Ui): Promise<number> {
  const { session, config } = folder;
  const targets = given.length > 0 ? given : words(config.getVar("BBTARGETS"));
  const request = buildRequest(options, targets, options.cmd || config.getVar("BB_DEFAULT_TASK") || "build");
  if (options.environment) {
    ui.print(session.describeEnvironment(await environmentOf(folder, options, targets)));
  } else if (options["show-versions"]) {
    ui.print((await import("../graph/versions.ts")).versionTable(await session.parseRecipes()));
  } else if (options["parse-only"]) {
    await session.parseRecipes();
  } else if (options.graphviz) {
    await writeGraph(folder, request);
  } else if (targets.length > 0) {
    return (await import("../run/targets.ts")).buildTargets(await session.parseRecipes(), request, ui);
  } else {
    ui.print("Nothing to do.  Use 'bitbake world' to build everything, or run 'bitbake --help' for usage information.");
    return 1;
  }
  return 0;
}
