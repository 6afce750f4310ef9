import type { OptionTable, Values } from "./options.ts";

export const bitbakeOptions = {
  cmd: { kind: "value", short: "c", hint: "task", help: "Run this task, not BB_DEFAULT_TASK" },
  force: { kind: "flag", short: "f", help: "Run the targets' task even if it is up to date" },
  "clear-stamp": { kind: "value", short: "C", hint: "task", help: "Treat this task of the targets as out of date" },
  continue: { kind: "flag", short: "k", help: "After a failure, build all that does not depend on it" },
  "dry-run": { kind: "flag", short: "n", help: "Go through the tasks without running them" },
  runall: { kind: "list", hint: "task", help: "Run this task in every recipe that the targets need" },
  runonly: { kind: "list", hint: "task", help: "Of the tasks that the targets need, run those with this name" },
  "no-setscene": { kind: "flag", help: "Restore nothing from sstate, and build what was restored before" },
  "skip-setscene": { kind: "flag", help: "Restore nothing from sstate, but keep what was restored before" },
  "setscene-only": { kind: "flag", help: "Restore from sstate, and run no other task" },
  buildfile: { kind: "value", short: "b", hint: "file", help: "Use this one recipe file, without its dependencies" },

  "parse-only": { kind: "flag", short: "p", help: "Parse every recipe, and stop" },
  environment: { kind: "flag", short: "e", help: "Show the variables of the configuration or of one recipe" },
  "show-versions": { kind: "flag", short: "s", help: "List each recipe's latest and preferred version" },
  graphviz: { kind: "flag", short: "g", help: "Write task-depends.dot and pn-buildlist for the targets" },
  "dump-signatures": {
    kind: "list",
    short: "S",
    hint: "kind",
    help: "Write signature files and run nothing: none, printdiff, or a kind of the layers'",
  },
  "revisions-changed": { kind: "flag", help: "Exit 1 if a floating source revision has moved" },

  read: { kind: "list", short: "r", hint: "file", help: "Read this file before bitbake.conf ($BBPRECONF)" },
  postread: { kind: "list", short: "R", hint: "file", help: "Read this file after bitbake.conf ($BBPOSTCONF)" },
  "ignore-deps": { kind: "list", short: "I", hint: "name", help: "Add this name to ASSUME_PROVIDED" },

  verbose: { kind: "flag", short: "v", help: "Trace shell tasks, and show what tasks print" },
  debug: { kind: "count", short: "D", help: "Show debug messages; repeat for more ($BBDEBUG)" },
  "log-domains": { kind: "list", short: "l", hint: "domain", help: "Show the debug messages of this logger" },
  quiet: { kind: "count", short: "q", help: "Hide notes; twice, progress too; three times, warnings too" },
  "write-log": { kind: "value", short: "w", hint: "file", help: "Record the events; '' picks a name ($BBEVENTLOG)" },
  ui: { kind: "value", short: "u", hint: "name", help: "knotty, the only interface ($BITBAKE_UI)" },
  profile: {
    kind: "flag",
    short: "P",
    synonyms: ["main", "idle"],
    help: "Write a profile of the main process to profile.log",
  },

  "server-only": { kind: "flag", help: "Start the resident server, and build nothing" },
  "idle-timeout": {
    kind: "value",
    short: "T",
    hint: "seconds",
    help: "Keep a resident server until it is idle for so long; -1 is for ever ($BB_SERVER_TIMEOUT)",
  },
  bind: { kind: "value", short: "B", hint: "host:port", help: "Let the resident server listen here too" },
  "remote-server": { kind: "value", hint: "host:port", help: "Let that server run the command ($BBSERVER)" },
  token: { kind: "value", hint: "secret", help: "The secret of a server that listens on a port ($BBTOKEN)" },
  "observe-only": { kind: "flag", help: "Show the messages of the builds in the server's folder" },
  "status-only": { kind: "flag", help: "Exit 0 if the server is running, and 1 if not" },
  "kill-server": { kind: "flag", short: "m", help: "Stop the server" },
  version: { kind: "flag", help: "Show the version of BitBake that this build folder gets" },
} as const satisfies OptionTable;

export type BitbakeOptions = Values<typeof bitbakeOptions>;
