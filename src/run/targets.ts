/** `bitbake TARGET...`, from a parsed workspace to the exit status. */
import { buildTaskGraph } from "../graph/build.ts";
import { dumpSignatures } from "../graph/dump.ts";
import { hashTasks } from "../graph/hashes.ts";
import type { Workspace } from "../metadata/workspace.ts";
import type { Ui } from "../ui/terminal.ts";
import { type BuildResult, runBuild, setsceneTasks } from "./build.ts";
import { configurationOf, type RunOptions } from "./context.ts";
import { Stop } from "./dispatcher.ts";

export interface BuildRequest extends RunOptions {
  targets: string[];
  /** The task for the targets that name none, with or without `do_`. */
  task: string;
  invalidate: string[];
  runAll: string[];
  runOnly: string[];
  /** The arguments of `-S`. With any, signatures are written and nothing runs. */
  dumpSignatures: string[];
  assumeProvided: string[];
}

export async function buildTargets(workspace: Workspace, request: BuildRequest, ui: Ui): Promise<number> {
  const { targets, keepGoing, runAll, runOnly, assumeProvided, force, invalidate } = request;
  const task = request.task.startsWith("do_") ? request.task : `do_${request.task}`;
  const fireEverywhere = async (event: string, args: unknown[]) => {
    for (const mc of workspace.configurations.keys()) await workspace.fire(event, args, mc);
  };

  setBuildTime(workspace, new Date());
  await workspace.fire("bb.event.BuildInit", [targets.map((name) => (name.includes(":") ? name : `${name}:${task}`))]);
  const goal = { targets, task, keepGoing, runAll, runOnly, assumeProvided, allowIncomplete: false };
  const graph = await buildTaskGraph(workspace, goal);
  const name = configurationOf(workspace).getVar("BUILDNAME", false);
  await fireEverywhere("bb.event.BuildStarted", [name, graph.targetNames]);

  ui.progress("Initialising tasks", 0, 1);
  const hashes = hashTasks(workspace, graph, { force, invalidate, setscene: setsceneTasks(graph, request) });
  ui.progress("Initialising tasks", 1, 1);
  let result: BuildResult = { failed: 0, interrupted: Stop.none };
  if (request.dumpSignatures.length > 0) await dumpSignatures(workspace, graph, hashes, request.dumpSignatures);
  else result = await runBuild(workspace, graph, hashes, request, ui);

  const { failed, interrupted } = result;
  await fireEverywhere("bb.event.BuildCompleted", [graph.tasks.length, name, targets, failed, interrupted]);
  if (interrupted) ui.print("Execution was interrupted, returning a non-zero exit code.");
  return failed > 0 || interrupted || ui.errors > 0 ? 1 : 0;
}

function setBuildTime(workspace: Workspace, now: Date): void {
  const [year, month, day, hour, minute, second] = now.toISOString().split(/\D/);
  for (const configuration of workspace.configurations.values()) {
    if (!configuration.getVar("BUILDNAME", false)) configuration.setVar("BUILDNAME", "${DATE}${TIME}");
    configuration.setVar("BUILDSTART", `${month}/${day}/${year} ${hour}:${minute}:${second}`);
    configuration.setVar("DATE", `${year}${month}${day}`);
    configuration.setVar("TIME", `${hour}${minute}${second}`);
  }
}
