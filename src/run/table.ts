/**
 * The task graph as a worker needs it for `BB_TASKDEPDATA`. It is sent once, and each task cuts its own part from it
 * (bb/_worker/table.py): sending every task its part would grow with the square of the build.
 */
import type { Task, TaskGraph, TaskHashes } from "../graph/task.ts";
import { fileOf } from "./oracle.ts";
import type { SceneGraph } from "./scene-graph.ts";

export function taskTable(graph: TaskGraph, scene: SceneGraph, hashes: TaskHashes) {
  const variants = new Map([...new Set(graph.tasks.map((task) => task.variant))].map((variant, at) => [variant, at]));
  const indexes = new Map(graph.tasks.map((task) => [task.id, task.index]));
  return {
    variants: [...variants.keys()].map((variant) => ({
      id: variant.id,
      fn: fileOf({ variant }),
      pn: variant.head.pn,
      provides: variant.head.provides,
      hashFilename: variant.body.hashFilename,
    })),
    // Each row: the variant, the name, and the dependencies of the task, of its setscene variant and of its hash.
    tasks: graph.tasks.map((task) => [
      variants.get(task.variant),
      task.name,
      task.depends.filter((other) => other.variant.file.mc === task.variant.file.mc).map((other) => other.index),
      scene.restorables.get(task)?.requires.map((other) => other.task.index) ?? [],
      hashes.hashDepends(task).flatMap((id) => indexes.get(id) ?? []),
    ]),
  };
}

export function hashRows(tasks: Iterable<Task>, hashes: TaskHashes): [number, string, string][] {
  return Array.from(tasks, (task) => [task.index, hashes.taskhash(task), hashes.unihash(task)]);
}
