import { isatty } from "node:tty";
import { UsageError } from "../query/failure.ts";
import { command } from "./options.ts";
import { showSignatures } from "./signatures.ts";

export default command({
  name: "bitbake-diffsigs",
  description: "Explains why two signatures of a task differ",
  words: { name: "files", help: "Two .sigdata or .siginfo files to compare, or one to show", least: 0, most: 2 },
  options: {
    task: { kind: "pair", short: "t", hint: "recipe task", help: "Compare the last two signatures of this task" },
    signature: { kind: "pair", short: "s", hint: "from to", help: "With --task: compare those with these hashes" },
    dump: { kind: "flag", short: "d", help: "Show the last signature, and compare nothing" },
    color: { kind: "value", short: "c", hint: "when", help: "auto, always or never" },
    debug: { kind: "flag", short: "D", help: "Show which files are read" },
  },
  run({ task, signature, dump, debug, color: when = "auto" }, files) {
    if (!["auto", "always", "never"].includes(when)) throw new UsageError("--color must be auto, always or never");
    const color = when === "always" || (when === "auto" && isatty(1) && !process.env.NO_COLOR);
    return showSignatures({ files, task, hashes: signature, dump, color, debug });
  },
});
