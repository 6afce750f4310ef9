import { UserError } from "../base/errors.ts";
import { truncateHistory } from "../fetch/git/truncate.ts";
import { command } from "./options.ts";

function git(args: string[], lenient?: boolean): string[] {
  const { success, stdout, stderr } = Bun.spawnSync(["git", ...args]);
  if (!success && !lenient) throw new UserError(`git ${args.join(" ")} failed: ${stderr.toString().trim()}`);
  return stdout.toString().split("\n").filter(Boolean);
}

export default command({
  name: "git-make-shallow",
  description: "Cuts off the history of the git repository in the current folder",
  words: { name: "revision", help: "The oldest commits that stay", least: 1, most: Infinity },
  options: {
    ref: { kind: "list", short: "r", hint: "ref", help: "Keep this ref and delete all that are not named" },
    shrink: { kind: "flag", short: "s", help: "Delete the objects that are no longer reachable" },
  },
  run({ ref, shrink }, revisions) {
    truncateHistory(git, { revisions, refs: ref.length > 0 ? ref : undefined, shrink });
    return 0;
  },
});
