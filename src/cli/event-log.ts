import { mkdirSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { Workspace } from "../metadata/workspace.ts";
import { type Watched, watchEvents } from "../query/events.ts";
import { configurationOf } from "../run/context.ts";

/** `bitbake -w`: appends the configuration's variables and then each event to a file, as lines of JSON. */
export function recordEvents(workspace: Workspace, name: string): Watched {
  const now = new Date().toISOString().replace(/\D/g, "").slice(0, 14);
  const path = resolve(workspace.settings.cwd, name || `bitbake_eventlog_${now}.json`);
  mkdirSync(dirname(path), { recursive: true });
  workspace.python.call("bb._eventlog.start", path, configurationOf(workspace).handle);
  return watchEvents(workspace, ["*"]);
}
