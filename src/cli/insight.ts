/** What `bunbake why` and `bunbake explain` share. */
import { relative } from "node:path";
import { describePlace, type Place } from "../base/errors.ts";
import { Level } from "../base/report.ts";
import { buildTaskGraph } from "../graph/build.ts";
import type { TaskGraph } from "../graph/task.ts";
import { Origins } from "../insight/origins.ts";
import type { Workspace } from "../metadata/workspace.ts";
import { openBuildFolder } from "../query/folder.ts";
import { keepingOutputClean, settingsFor, withUi } from "./frame.ts";
import type { Values } from "./options.ts";

/** Fields may be added to the JSON without a change of this. */
const FORMAT_VERSION = 1;

export const insightOptions = {
  cmd: { kind: "value", short: "c", hint: "task", help: "Ask about this task, not BB_DEFAULT_TASK" },
  json: { kind: "flag", help: "Print JSON" },
} as const;

export interface Answer {
  data: object;
  lines: string[];
}

export function showPlace({ file, line }: Place): string {
  const near = relative(process.cwd(), file);
  return describePlace({ file: file.startsWith("/") && !near.startsWith("..") ? near : file, line });
}

export function answerAbout(
  targets: string[],
  options: Values<typeof insightOptions>,
  answer: (workspace: Workspace, graph: TaskGraph, origins: Origins) => Promise<Answer>,
): Promise<number> {
  const logLevel = Level.warnonce;
  return withUi({ logLevel, quiet: 2 }, async (ui) => {
    const settings = settingsFor(["bitbake", ...targets], { tracking: true, logLevel });
    await using folder = await openBuildFolder(settings, keepingOutputClean(ui), "read");
    const workspace = await folder.session.parseRecipes({ keepsObsolete: true });
    const task = options.cmd || folder.config.getVar("BB_DEFAULT_TASK") || "build";
    const graph = await buildTaskGraph(workspace, { targets, task });
    const { data, lines } = await answer(workspace, graph, new Origins(folder.session));
    ui.print(options.json ? JSON.stringify({ version: FORMAT_VERSION, ...data }, null, 2) : lines.join("\n"));
    return 0;
  });
}
