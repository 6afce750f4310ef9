import type { Workspace } from "../metadata/workspace.ts";
import type { RunOptions } from "../run/context.ts";
import { facadeOf } from "./files.ts";

export interface Watched {
  workspace: Workspace;
  events: RunOptions["events"];
}

/**
 * Events that no handler of the metadata wants are normally never made. This has those of the given classes, or with `*`
 * all, reach the interface handlers in the session's Python: from the main process, and from tasks.
 */
export function watchEvents(workspace: Workspace, classes: string[]): Watched {
  const listens: Workspace["listens"] = (event, mc) =>
    classes.includes("*") || classes.includes(event) || workspace.listens(event, mc);
  const fire: Workspace["fire"] = async (event, args, mc) => {
    if (workspace.listens(event, mc)) await workspace.fire(event, args, mc);
    else if (listens(event, mc)) workspace.python.call("bb._commands.show_event", event, args);
  };
  const receive = (pickled: string) => workspace.python.call<void>("bb._commands.show_pickled_event", pickled);
  return { workspace: { ...facadeOf(workspace), listens, fire }, events: { classes, receive } };
}
