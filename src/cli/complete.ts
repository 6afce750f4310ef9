/** `bunbake internal complete WORD...`: prints what the last word of a command line may become. */
import { basename } from "node:path";
import type { ArgsDef, CommandDef } from "citty";
import { listFiles } from "../query/files.ts";
import { openSession } from "../session/open.ts";
import { writeFully } from "../ui/screen.ts";
import { COMMANDS } from "./commands.ts";
import { settingsFor } from "./frame.ts";

const TAKING_RECIPES = ["bitbake", "why", "explain", "show-recipes", "show-appends"];
const USUAL_TASKS =
  `build clean cleanall cleansstate compile configure deploy devshell fetch install listtasks menuconfig
  package patch populate_sdk populate_sysroot rootfs unpack`.split(/\s+/);

/** The names come from the files' names, since a key press must not wait for a parse. */
async function recipeNames(prefix: string): Promise<string[]> {
  await using session = await openSession(settingsFor(["bitbake"]), { report() {}, progress() {} });
  const names = listFiles(session, "").recipes.map((path) => basename(path, ".bb").replace(/_.*/, ""));
  const multiconfigs = [...session.configurations.keys()].filter((mc) => mc && prefix.startsWith("mc:"));
  return [...names, ...multiconfigs.flatMap((mc) => names.map((name) => `mc:${mc}:${name}`))];
}

async function candidates([first = "", ...before]: string[], word: string): Promise<string[]> {
  let name = basename(first) === "bunbake" ? before.shift() : basename(first);
  if (name === undefined) return Object.keys(COMMANDS);
  name = name.replace(/^bitbake-/, "");
  const loaded = Object.hasOwn(COMMANDS, name) ? await COMMANDS[name]?.() : undefined;
  let command: CommandDef | undefined = loaded?.usage ?? loaded?.default;
  const children = (command?.subCommands ?? {}) as Record<string, CommandDef>;
  const child = before.find((each) => Object.hasOwn(children, each));
  if (child) [name, command] = [child, children[child]];

  const options = Object.entries((command?.args ?? {}) as ArgsDef).filter(([, { type }]) => type !== "positional");
  if (word.startsWith("-")) return [...options.map(([option]) => `--${option}`), "--help"];
  const [option, pending] =
    options.find(([long, arg]) => [`--${long}`, `-${"alias" in arg && arg.alias}`].includes(before.at(-1) ?? "")) ?? [];
  if (pending?.type === "string") {
    if (pending.valueHint === "task") return USUAL_TASKS;
    return option === "recipe" || option === "task" ? recipeNames(word) : [];
  }
  if (!child && command?.subCommands) return Object.keys(children);
  const target = /^((?:mc:[^:]*:)?(?!mc:)[^:]+):/.exec(word)?.[1];
  if (target) return USUAL_TASKS.map((task) => `${target}:do_${task}`);
  return TAKING_RECIPES.includes(name) ? recipeNames(word) : [];
}

export async function completeMain(line: string[]): Promise<number> {
  const word = line.at(-1) ?? "";
  const found = new Set((await candidates(line.slice(0, -1), word)).filter((each) => each.startsWith(word)));
  writeFully(1, [...found].sort().join("\n") + (found.size > 0 ? "\n" : ""));
  return 0;
}
