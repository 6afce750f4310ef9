/** `bitbake -S`: the signature file of every task, and whatever the signature handler makes of the arguments. */
import { Level } from "../base/report.ts";
import type { Variant } from "../metadata/summary.ts";
import type { SignatureRequest, Workspace } from "../metadata/workspace.ts";
import { explainDifferences, firstDifferences } from "./signatures/printdiff.ts";
import type { TaskGraph, TaskHashes } from "./task.ts";

type QueuedRequest = [variant: string, task: string, path: string, fields: SignatureRequest["fields"]];

/** `hashes` must be the latest result of `hashTasks`, since the handler's own state is what is written. */
export async function dumpSignatures(
  workspace: Workspace,
  graph: TaskGraph,
  hashes: TaskHashes,
  kinds: readonly string[],
): Promise<void> {
  const differing = kinds.includes("printdiff") ? await firstDifferences(workspace, graph, hashes) : [];
  workspace.report({ level: Level.note, text: "Writing task signature files" });
  const queued = Map.groupBy(workspace.python.call<QueuedRequest[]>("bb._graph.request_signatures"), ([id]) => id);
  const requests = new Map<Variant, SignatureRequest[]>();
  for (const variant of new Set(graph.tasks.map((task) => task.variant))) {
    const own = queued.get(variant.id)?.map(([, task, path, fields]) => ({ task, path, fields }));
    if (own) requests.set(variant, own);
  }
  await workspace.writeSignatures(requests);
  workspace.python.call("bb._graph.dump_sigs", kinds);
  explainDifferences(workspace, differing, hashes);
  // Log scanners wait for this line, with which every run ends.
  const text = "Tasks Summary: Attempted 0 tasks of which 0 didn't need to be rerun and all succeeded.";
  workspace.report({ level: Level.note, text });
}
