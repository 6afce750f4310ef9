import { unifiedDiff } from "../base/diff.ts";
import { type Cause, rootCauses } from "../insight/causes.ts";
import { earlierSignatures, taskLabel } from "../insight/earlier.ts";
import { forecast, signaturesOf } from "../insight/forecast.ts";
import { plural } from "../ui/lines.ts";
import { answerAbout, insightOptions, showPlace } from "./insight.ts";
import { command } from "./options.ts";

const MOST_NAMES = 5;

function some(names: string[]): string {
  const rest = names.length - MOST_NAMES;
  return names.slice(0, MOST_NAMES).join(", ") + (rest > 0 ? ` and ${rest} more` : "");
}

function headline({ kind, name, before, after, place, recipes }: Cause): string {
  const where = some(recipes);
  const change = before === null ? "is new" : after === null ? "is gone" : "changed";
  return {
    variable: `${name} ${change} in ${where}${place ? `, at ${showPlace(place)}` : ""}`,
    file: `The file ${name} of ${where} ${change}`,
    dependencies: `The dependencies of ${where} changed`,
    dependency: `${name} has changed since ${where} last ran`,
    forced: `A task of ${where} was forced with -f or -C`,
    nostamp: `${where}:${name} has [nostamp], and always runs`,
    new: `No earlier run of ${where} is on record here`,
    unfinished: `${where}:${name} is unchanged, but failed or was cleaned`,
    spared: `${where}:${name} is unchanged, but has not run here: what needs it was restored until now`,
  }[kind];
}

function details({ kind, before, after }: Cause): string[] {
  if (kind === "dependencies")
    return [...(before ? [`no longer: ${before}`] : []), ...(after ? [`now also: ${after}`] : [])];
  if (kind !== "variable") return [];
  if (`${before}${after}`.includes("\n")) return unifiedDiff(before?.split("\n") ?? [], after?.split("\n") ?? []);
  const show = (value?: string | null) => (typeof value === "string" ? `"${value}"` : "not set");
  return [`was: ${show(before)}`, `now: ${show(after)}`];
}

export default command({
  name: "explain",
  description: "Says which tasks a build would run, and which changes are behind them",
  words: { name: "targets", help: "As for bitbake", least: 1, most: Infinity },
  options: insightOptions,
  run: (options, targets) =>
    answerAbout(targets, options, async (workspace, graph, origins) => {
      const { stale, restored } = await forecast(workspace, graph);
      const running = stale.filter(({ summary }) => summary.noexec === undefined);
      const earlier = earlierSignatures(workspace, stale);
      const causes = rootCauses(stale, earlier, await signaturesOf(workspace, running), origins);
      const cached = restored.length > 0 ? `, and ${restored.length} would be restored from sstate` : "";
      const lines = [`${running.length} of ${plural(graph.tasks.length, "task")} would run${cached}.`];
      for (const cause of causes) {
        const tasks = `${plural(cause.tasks.length, "task")}: ${some(cause.tasks)}`;
        lines.push("", headline(cause), ...[...details(cause), tasks].map((line) => `  ${line}`));
      }
      return { data: { targets, run: running.map(taskLabel), restore: restored.map(taskLabel), causes }, lines };
    }),
});
