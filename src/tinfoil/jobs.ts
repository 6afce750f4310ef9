/** The commands of bb/tinfoil that take long, and have messages and events. */
import { buildTaskGraph } from "../graph/build.ts";
import { hashTasks } from "../graph/hashes.ts";
import { parseTarget, taskName } from "../graph/targets.ts";
import type { Workspace } from "../metadata/workspace.ts";
import { watchEvents } from "../query/events.ts";
import { isolateRecipe } from "../query/files.ts";
import { RESOLVING } from "../query/folder.ts";
import { setsceneTasks } from "../run/build.ts";
import { configurationOf } from "../run/context.ts";
import { type BuildRequest, buildTargets } from "../run/targets.ts";
import type { Ui } from "../ui/terminal.ts";
import type { Client } from "./client.ts";
import { dependencyTree } from "./tables.ts";

/** What a script may put in `TinfoilConfigParameters`. */
export type ScriptOptions = Partial<
  Record<"force" | "halt" | "dry_run" | "nosetscene" | "skipsetscene" | "setsceneonly" | "skip_fragments", boolean> &
    Record<"prefile" | "postfile" | "runall" | "runonly" | "dump_signatures" | "extra_assume_provided", string[]>
>;

export interface Job {
  client: Client;
  options: ScriptOptions;
  ui: Ui;
  /** The classes of the events that the script waits for. */
  mask: string[];
}

function taskOf(workspace: Workspace, task: string | null): string {
  return task || configurationOf(workspace).getVar("BB_DEFAULT_TASK") || "build";
}

async function build({ options, ui, mask }: Job, parsed: Workspace, request: Partial<BuildRequest>): Promise<boolean> {
  const { workspace, events } = watchEvents(parsed, mask);
  const defaults: BuildRequest = {
    targets: [],
    task: "",
    events,
    keepGoing: options.halt === false,
    force: !!options.force,
    dryRun: !!options.dry_run,
    noSetscene: !!options.nosetscene,
    skipSetscene: !!options.skipsetscene,
    setsceneOnly: !!options.setsceneonly,
    verbose: false,
    invalidate: [],
    runAll: options.runall ?? [],
    runOnly: options.runonly ?? [],
    dumpSignatures: options.dump_signatures ?? [],
    assumeProvided: options.extra_assume_provided ?? [],
  };
  return (await buildTargets(workspace, { ...defaults, ...request }, ui)) === 0;
}

export const JOBS = {
  async parse({ client, ui }) {
    await client.workspace();
    return ui.errors === 0;
  },

  async build(job, targets: string[], task: string | null) {
    const workspace = await job.client.workspace();
    job.ui.report(RESOLVING);
    return build(job, workspace, { targets, task: taskOf(workspace, task) });
  },

  async buildFile(job, id: string, task: string | null) {
    job.client.forgetRecipes();
    const { workspace, target } = await isolateRecipe((await job.client.folder()).session, id);
    return build(job, workspace, { targets: [target], task: taskOf(workspace, task), limitedDeps: true });
  },

  async dependencyTree({ client, mask }, targets: string[], task: string | null) {
    const { workspace } = watchEvents(await client.workspace(), mask);
    const goal = { targets, task: taskOf(workspace, task), keepGoing: true, allowIncomplete: true };
    return dependencyTree(await buildTaskGraph(workspace, goal));
  },

  /** Rows of a recipe, a task and its unihash: for the tasks named, or else for all that have a stamp. */
  async hashes({ client }, targets: string[], wanted: string[] | null) {
    const workspace = await client.workspace();
    const goals: { target: string; variant: unknown; task: string }[] = [];
    for (const target of targets) {
      const { mc, name } = parseTarget(target, "");
      const variant = (await client.recipes(mc)).provider(name);
      const stamped = Object.entries(variant?.body.tasks ?? { do_build: { parents: [] } })
        .filter(([task, { nostamp }]) => nostamp === undefined && !task.endsWith("_setscene"))
        .map(([task]) => task);
      for (const task of wanted?.length ? wanted.map(taskName) : stamped) goals.push({ target, variant, task });
    }
    const graph = await buildTaskGraph(workspace, { targets: goals.map((g) => `${g.target}:${g.task}`), task: "" });
    const hashes = hashTasks(workspace, graph, { setscene: setsceneTasks(graph, { noSetscene: false }) });
    return goals.flatMap(({ target, variant, task }) => {
      const found = graph.targets.find((each) => each.variant === variant && each.name === task);
      return found ? [[parseTarget(target, "").name, task, hashes.unihash(found)]] : [];
    });
  },
} satisfies Record<string, (job: Job, ...args: never[]) => Promise<unknown>>;
