import { command } from "./options.ts";
import { showSignatures } from "./signatures.ts";

export default command({
  name: "bitbake-dumpsig",
  description: "Shows what went into a task's signature",
  words: { name: "file", help: "A .sigdata or .siginfo file", least: 0, most: 1 },
  options: {
    task: { kind: "pair", short: "t", hint: "recipe task", help: "Show the last signature of this task" },
    debug: { kind: "flag", short: "D", help: "Show which files are read" },
  },
  run: ({ task, debug }, files) => showSignatures({ files, task, hashes: [], dump: true, color: false, debug }),
});
