/** What a build would do. The run queue itself decides that, in a dry run, so a forecast cannot differ from the build. */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Level } from "../base/report.ts";
import { hashTasks } from "../graph/hashes.ts";
import { readSignature, type Signature } from "../graph/signatures/file.ts";
import type { Task, TaskGraph } from "../graph/task.ts";
import type { SignatureRequest, Workspace } from "../metadata/workspace.ts";
import { facadeOf } from "../query/files.ts";
import { runBuild, setsceneTasks } from "../run/build.ts";
import { createUi } from "../ui/terminal.ts";

export interface Forecast {
  /** The tasks that are out of date, in the graph's order. Those marked `noexec` are among them. */
  stale: Task[];
  restored: Task[];
}

const STARTED = {
  "bb.runqueue.runQueueTaskStarted": "stale",
  "bb.runqueue.sceneQueueTaskStarted": "restored",
} as const;

export async function forecast(workspace: Workspace, graph: TaskGraph): Promise<Forecast> {
  const started = { stale: new Set<unknown>(), restored: new Set<unknown>() };
  // The layers' handlers hear nothing of this run, since they clean up after earlier builds when they do.
  const silent: Workspace = {
    ...facadeOf(workspace),
    listens: (event) => event in STARTED,
    fire: async (event, [id]) => void started[STARTED[event as keyof typeof STARTED]]?.add(id),
  };
  const options = {
    ...{ dryRun: true, keepGoing: true, force: false, verbose: false },
    ...{ noSetscene: false, skipSetscene: false, setsceneOnly: false },
  };
  const hashes = hashTasks(workspace, graph, { setscene: setsceneTasks(graph, options) });
  const ui = createUi({ logLevel: Level.erroronce, quiet: 3 });
  await runBuild(silent, graph, hashes, options, ui).finally(() => ui.close());
  const among = (ids: Set<unknown>) => graph.tasks.filter(({ id }) => ids.has(id));
  return { stale: among(started.stale), restored: among(started.restored) };
}

/** The signatures that a build would write for these tasks. The graph must be the one that was hashed last. */
export async function signaturesOf(workspace: Workspace, tasks: Task[]): Promise<Map<Task, Signature>> {
  const queued =
    workspace.python.call<[string, string, string, SignatureRequest["fields"]][]>("bb._graph.request_signatures");
  const fields = new Map(queued.map(([variant, task, , own]) => [`${variant}:${task}`, own]));
  const signed = tasks.filter(({ id }) => fields.has(id));
  const folder = mkdtempSync(join(tmpdir(), "bunbake-explain-"));
  const pathOf = ({ index }: Task) => join(folder, String(index));
  const requestOf = (task: Task) => ({ task: task.name, path: pathOf(task), fields: fields.get(task.id) ?? {} });
  try {
    const byVariant = [...Map.groupBy(signed, ({ variant }) => variant)];
    await workspace.writeSignatures(new Map(byVariant.map(([variant, own]) => [variant, own.map(requestOf)])));
    return new Map(signed.map((task) => [task, readSignature(pathOf(task))]));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
