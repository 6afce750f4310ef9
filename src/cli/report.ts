import { resolve } from "node:path";
import { UserError } from "../base/errors.ts";
import { writeAtomically } from "../base/files.ts";
import { listLogs, readLog, recordFolder } from "../record/log.ts";
import { renderPage } from "../record/page.ts";
import { summarise } from "../record/summary.ts";
import { writeFully } from "../ui/screen.ts";
import { command } from "./options.ts";
import { requireBuildFolder } from "./topdir.ts";

/** A run that found nothing to do is seldom the one that is meant. */
function latestLog(): string {
  const folder = recordFolder(requireBuildFolder());
  const logs = listLogs(folder);
  const path = logs.findLast((log) => readLog(log).some(({ type }) => type === "start")) ?? logs.at(-1);
  if (!path) throw new UserError(`no run is on record in ${folder}`, undefined, "Build something first.");
  return path;
}

export default command({
  name: "report",
  description: "Writes a page with a run's timeline, critical path, pressure, memory and sstate hits",
  words: { name: "log", help: "A run's .jsonl file; by default the latest that ran a task", least: 0, most: 1 },
  options: {
    output: { kind: "value", short: "o", hint: "file", help: "Write the page here, not to bunbake-report.html" },
    json: { kind: "flag", help: "Print JSON, and write no page" },
  },
  run({ output = "bunbake-report.html", json }, [log = latestLog()]) {
    const summary = summarise(readLog(log));
    if (!json) writeAtomically(resolve(output), renderPage(summary));
    writeFully(1, json ? `${JSON.stringify(summary, null, 2)}\n` : `Wrote ${resolve(output)}\n`);
    return 0;
  },
});
