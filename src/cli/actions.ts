/** What `bitbake` does once the configuration is parsed. */
import { UserError } from "../base/errors.ts";
import { Level } from "../base/report.ts";
import { words } from "../base/text.ts";
import type { Workspace } from "../metadata/workspace.ts";
import { type BuildFolder, RESOLVING } from "../query/folder.ts";
import { finalisedConfiguration } from "../query/stores.ts";
import { configurationOf } from "../run/context.ts";
import type { BuildRequest } from "../run/targets.ts";
import type { Ui } from "../ui/terminal.ts";
import type { BitbakeOptions } from "./bitbake-options.ts";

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
  if (options.buildfile !== undefined) {
    if (target) throw new UserError("No target should be used with the --environment and --buildfile options.");
    const { file, variant } = (await import("../query/files.ts")).matchRecipeFile(session, options.buildfile);
    return session.parseVariant(file, variant);
  }
  if (!target) return finalisedConfiguration(session, config);
  const mc = /^mc:([^:]*):?$/.exec(target)?.[1];
  if (mc !== undefined) return finalisedConfiguration(session, configurationOf(session, mc));
  const { findVariant } = await import("../graph/find.ts");
  const { file, head } = findVariant(await session.parseRecipes(), target, options["ignore-deps"]);
  // Here BitBake matches the layers' patterns against a variant's whole id, and so finds no layer for it.
  return session.parseVariant(head.variant || file.mc ? { ...file, layer: null } : file, head.variant);
}

async function writeGraph({ session }: BuildFolder, request: BuildRequest): Promise<void> {
  if (request.targets.length === 0)
    throw new UserError("Please specify a package name for dependency graph generation.");
  const { buildTaskGraph } = await import("../graph/build.ts");
  const { writeDependencyFiles } = await import("../graph/dot.ts");
  const workspace = await session.parseRecipes();
  session.report(RESOLVING);
  const keepGoing = request.keepGoing || session.dialect.dependencyFilesKeepGoing;
  writeDependencyFiles(workspace, await buildTaskGraph(workspace, { ...request, keepGoing, allowIncomplete: true }));
}

async function build(workspace: Workspace, request: BuildRequest, options: BitbakeOptions, ui: Ui): Promise<number> {
  const { buildTargets } = await import("../run/targets.ts");
  const log = options["write-log"] ?? workspace.settings.environment.BBEVENTLOG;
  if (log === undefined) return buildTargets(workspace, request, ui);
  const { recordEvents } = await import("./event-log.ts");
  const watched = recordEvents(workspace, log);
  return buildTargets(watched.workspace, { ...request, events: watched.events }, ui);
}

async function buildFile({ session }: BuildFolder, request: BuildRequest, options: BitbakeOptions, ui: Ui) {
  const text =
    "Buildfile specified, dependencies will not be handled. If this is not what you want, do not use -b / --buildfile.";
  ui.report({ level: Level.warning, text });
  const { workspace, target } = await (await import("../query/files.ts")).isolateRecipe(
    session,
    options.buildfile ?? "",
  );
  return build(workspace, { ...request, targets: [target], limitedDeps: true }, options, ui);
}

/** Returns the exit status. */
export async function perform(folder: BuildFolder, options: BitbakeOptions, given: string[], ui: Ui): Promise<number> {
  const { session, config } = folder;
  const targets = given.length > 0 ? given : words(config.getVar("BBTARGETS"));
  const request = buildRequest(options, targets, options.cmd || config.getVar("BB_DEFAULT_TASK") || "build");
  if (options.environment) {
    ui.print(session.describeEnvironment(await environmentOf(folder, options, targets)));
  } else if (options.buildfile !== undefined) {
    return buildFile(folder, request, options, ui);
  } else if (options["revisions-changed"]) {
    await session.parseRecipes();
    return (await session.python.callAsync("bb._commands.revisions_changed", config.handle)) ? 1 : 0;
  } else if (options["show-versions"]) {
    ui.print((await import("../graph/versions.ts")).versionTable(await session.parseRecipes()));
  } else if (options["parse-only"]) {
    await session.parseRecipes();
  } else if (options.graphviz) {
    await writeGraph(folder, request);
  } else if (targets.length > 0) {
    const workspace = await session.parseRecipes();
    ui.report(RESOLVING);
    return build(workspace, request, options, ui);
  } else {
    ui.print("Nothing to do.  Use 'bitbake world' to build everything, or run 'bitbake --help' for usage information.");
    return 1;
  }
  return 0;
}
