import { getPriority, setPriority } from "node:os";
import { Level } from "../base/report.ts";
import type { Task, TaskGraph, TaskHashes } from "../graph/task.ts";
import type { Workspace } from "../metadata/workspace.ts";
import type { Ui } from "../ui/terminal.ts";
import { configurationOf, numberFrom, type RunContext, type RunOptions } from "./context.ts";
import { DiskMonitor } from "./disk.ts";
import { Dispatcher, Stop } from "./dispatcher.ts";
import type { Inbox } from "./inbox.ts";
import { Interrupts } from "./interrupts.ts";
import { LocalBackend } from "./local.ts";
import { PressureThrottle } from "./pressure.ts";
import { Recorder } from "./recorder.ts";
import { buildSceneGraph, hasSetscene } from "./scene-graph.ts";

export interface BuildResult {
  failed: number;
  /** How far the user cut the run short. */
  interrupted: Stop;
}

/** The tasks that a run may restore from the cache. */
export function setsceneTasks(graph: TaskGraph, options: Pick<RunOptions, "noSetscene">): Task[] {
  return options.noSetscene ? [] : graph.tasks.filter(hasSetscene);
}

/** Brings every task of the graph up to date. No process that it started is running a task when it returns or throws. */
export async function runBuild(
  workspace: Workspace,
  graph: TaskGraph,
  hashes: TaskHashes,
  options: RunOptions,
  ui: Ui,
): Promise<BuildResult> {
  const context: RunContext = { workspace, configuration: configurationOf(workspace), graph, hashes, options, ui };
  const stop = (how: Stop) => dispatcher.stop(how);
  const scene = buildSceneGraph(graph, setsceneTasks(graph, options));
  const backend = new LocalBackend(context, scene, () => stop(Stop.abort));
  using recorder = options.dryRun ? undefined : new Recorder(context);
  const dispatcher: Dispatcher = new Dispatcher(context, scene, backend, new PressureThrottle(context), recorder);
  const disks = new DiskMonitor(context, stop);
  renice(context);

  using interrupts = new Interrupts(ui, stop);
  using _heartbeat = startHeartbeat(context, dispatcher.inbox, disks);
  try {
    await disks.check();
    if (scene.restorables.size === 0) ui.report({ level: Level.note, text: "No setscene tasks" });
    await dispatcher.run();
  } finally {
    await backend.close();
  }
  dispatcher.announcer.summarise();
  recorder?.finish(dispatcher.announcer.counts, dispatcher.scene.counts);
  return { failed: dispatcher.announcer.counts.failed, interrupted: interrupts.level };
}

function startHeartbeat({ workspace, configuration }: RunContext, inbox: Inbox, disks: DiskMonitor): Disposable {
  const text = configuration.getVar("BB_HEARTBEAT_EVENT");
  const seconds = numberFrom("BB_HEARTBEAT_EVENT", text, "seconds, above zero", (value) => value > 0) ?? 1;
  const event = "bb.event.HeartbeatEvent";
  const beat = async () => {
    await disks.check();
    if (workspace.listens(event)) await workspace.fire(event, [Date.now() / 1000]);
    timer.refresh();
  };
  const timer = setTimeout(() => inbox.post(beat), seconds * 1000);
  return { [Symbol.dispose]: () => clearTimeout(timer) };
}

/** Workers inherit the level. */
function renice({ configuration, ui }: RunContext): void {
  const isLevel = (value: number) => Number.isInteger(value) && value >= -20 && value <= 19;
  const level = numberFrom("BB_NICE_LEVEL", configuration.getVar("BB_NICE_LEVEL"), "-20 to 19", isLevel);
  try {
    if (level !== undefined) setPriority(level);
  } catch {
    ui.report({ level: Level.warning, text: `Only root may lower BB_NICE_LEVEL from ${getPriority()} to ${level}` });
  }
}
