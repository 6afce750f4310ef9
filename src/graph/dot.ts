/** The files of `bitbake -g`, in the folder that the command was started in. Tools parse them line by line. */
import { rmSync } from "node:fs";
import { join } from "node:path";
import { writeAtomically } from "../base/files.ts";
import { Level } from "../base/report.ts";
import { byCodePoint } from "../base/text.ts";
import { formatVersion } from "../base/version.ts";
import type { Variant } from "../metadata/summary.ts";
import type { Workspace } from "../metadata/workspace.ts";
import type { TaskGraph } from "./task.ts";

/** Old releases of BitBake wrote these, and a stale one would mislead. */
const OBSOLETE_FILES = ["pn-depends.dot", "package-depends.dot", "recipe-depends.dot"];

function recipeName({ file, head }: Variant): string {
  return file.mc ? `mc:${file.mc}:${head.pn}` : head.pn;
}

function dotText({ tasks }: TaskGraph): string {
  const nodes = tasks.map((task) => ({ task, name: `${recipeName(task.variant)}.${task.name}` }));
  nodes.sort((a, b) => byCodePoint(a.name, b.name));
  // Edges far outnumber tasks, so they are sorted as numbers.
  const ranks = new Uint32Array(tasks.length);
  for (const [rank, { task }] of nodes.entries()) ranks[task.index] = rank;

  let text = "digraph depends {\n";
  for (const { task, name } of nodes) {
    const { variant } = task;
    const label = `${recipeName(variant)} ${task.name}\\n${formatVersion(variant.head)}\\n${variant.id}`;
    text += `"${name}" [label="${label}"]\n`;
    const start = `"${name}" -> "`;
    for (const rank of new Uint32Array(task.depends.map(({ index }) => ranks[index] ?? 0)).sort()) {
      text += `${start}${nodes[rank]?.name}"\n`;
    }
  }
  return `${text}}\n`;
}

export function writeDependencyFiles({ settings, report }: Workspace, graph: TaskGraph): void {
  const recipes = [...new Set(graph.tasks.map(({ variant }) => variant))].map(recipeName).sort(byCodePoint);
  writeAtomically(join(settings.cwd, "pn-buildlist"), recipes.map((name) => `${name}\n`).join(""));
  report({ level: Level.note, text: "PN build list saved to 'pn-buildlist'" });
  for (const name of OBSOLETE_FILES) rmSync(join(settings.cwd, name), { force: true });
  writeAtomically(join(settings.cwd, "task-depends.dot"), dotText(graph));
  report({ level: Level.note, text: "Task dependencies saved to 'task-depends.dot'" });
}
