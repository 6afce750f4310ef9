/** `bitbake -S printdiff`: where the build first departs from what the sstate cache holds, and how. */
import { Level } from "../../base/report.ts";
import { byCodePoint } from "../../base/text.ts";
import type { Workspace } from "../../metadata/workspace.ts";
import { inMulticonfig } from "../targets.ts";
import type { Task, TaskGraph, TaskHashes } from "../task.ts";
import { SignatureHistory } from "./history.ts";

const isRestorable = ({ name, variant }: Task) => `${name}_setscene` in variant.body.tasks;
const runsNothing = ({ summary }: Task) => summary.noexec !== undefined;

/** The ids of the tasks whose signature files the layers' `BB_HASHCHECK_FUNCTION` finds. */
async function cachedTasks(workspace: Workspace, tasks: Task[], hashes: TaskHashes): Promise<Set<string>> {
  const config = inMulticonfig(workspace.configurations, "", "-S");
  const check = config.getVar("BB_HASHCHECK_FUNCTION");
  if (!check) return new Set();
  const rows = tasks.map((task) => [
    task.id,
    hashes.taskhash(task),
    hashes.unihash(task),
    task.variant.body.hashFilename,
  ]);
  return new Set(await workspace.python.callAsync<string[]>("bb._graph.cached_signatures", config.handle, check, rows));
}

/** The tasks that the targets need and the cache lacks, but that lack nothing below them. */
export async function firstDifferences(workspace: Workspace, graph: TaskGraph, hashes: TaskHashes): Promise<Task[]> {
  const running = graph.tasks.filter((task) => !runsNothing(task));
  const cached = await cachedTasks(workspace, running, hashes);
  const isSpared = ({ dependents }: Task) =>
    dependents.length > 0 && dependents.every((other) => runsNothing(other) && isRestorable(other));
  const lacking = new Set<Task>();
  const lacksBelow = ({ depends }: Task) => depends.some((other) => lacking.has(other));
  for (const task of graph.tasks) {
    if (!cached.has(task.id) && !isSpared(task) && (!runsNothing(task) || lacksBelow(task))) lacking.add(task);
  }

  // Below a task that can be restored, only other such tasks matter.
  const needed = new Set(graph.targets);
  const covered = new Set<Task>();
  for (const task of graph.tasks.toReversed()) {
    if (covered.has(task) && isRestorable(task)) needed.add(task);
    const passesNeed = needed.has(task) && (lacking.has(task) || !isRestorable(task));
    if (needed.has(task) || covered.has(task))
      for (const other of task.depends) (passesNeed ? needed : covered).add(other);
  }
  return [...lacking].filter((task) => needed.has(task) && !lacksBelow(task)).sort((a, b) => byCodePoint(a.id, b.id));
}

/** Compares each task's signature file, which must have been written, with the latest other one. */
export function explainDifferences(workspace: Workspace, tasks: Task[], hashes: TaskHashes): void {
  const print = (...lines: string[]) => workspace.report({ level: Level.plain, text: lines.join("\n") });
  if (tasks.length === 0) return;
  const headline = "The differences between the current build and any cached tasks start at the following tasks:";
  print(headline, ...tasks.map(({ id }) => id));
  for (const task of tasks) {
    const { file, head } = task.variant;
    const history = new SignatureHistory(workspace.python, inMulticonfig(workspace.configurations, file.mc, "-S"));
    const found = history.find(head.pn, task.name);
    const hash = hashes.unihash(task);
    const current = found.find((signature) => signature.hash === hash);
    const others = found.filter((signature) => signature !== current);
    const latest = others.findLast(({ sstate }) => !sstate) ?? others.at(-1);
    if (!latest) continue;
    const reasons = current ? history.compare(latest.path, current.path) : ["Its own signature file cannot be found"];
    print(
      "",
      `Task ${head.pn}:${task.name} couldn't be used from the cache because:`,
      `  We need hash ${hash}, most recent matching task was ${latest.hash}`,
      ...reasons.map((reason) => `  ${reason}`),
    );
  }
}
