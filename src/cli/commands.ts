import { isatty } from "node:tty";
import { type CommandDef, renderUsage, runCommand } from "citty";
import { description, version } from "../../package.json";
import { closeMatches } from "../base/suggest.ts";
import { writeFully } from "../ui/screen.ts";
import { UsageError } from "./failure.ts";

// biome-ignore lint/suspicious/noExplicitAny: each command has its own arguments.
type Loader = () => Promise<{ default: CommandDef<any> }>;

/** `bunbake NAME`, and `bitbake-NAME` where bin/ has such a link. */
const COMMANDS: Record<string, Loader> = {
  bitbake: () => import("./bitbake.ts"),
  getvar: () => import("./getvar.ts"),
  hashserv: () => import("./hashserv.ts"),
  hashclient: () => import("./hashclient.ts"),
  prserv: () => import("./prserv.ts"),
  install: () => import("./install.ts"),
};

async function showHelp(command: CommandDef, args: string[]): Promise<number> {
  const children = (command.subCommands ?? {}) as Record<string, CommandDef>;
  const child = args.map((name) => Object.hasOwn(children, name) && children[name]).find(Boolean);
  const usage = await (child ? renderUsage(child, command) : renderUsage(command));
  const text = isatty(1) && !process.env.NO_COLOR ? usage : Bun.stripANSI(usage);
  writeFully(1, `${text.replace(/ +$/gm, "").trimEnd()}\n`);
  return 0;
}

async function run(name: string, args: string[]): Promise<unknown> {
  const key = name.replace(/^bitbake-/, "");
  const load = Object.hasOwn(COMMANDS, key) && COMMANDS[key];
  if (!load) {
    const [similar] = closeMatches(key, Object.keys(COMMANDS));
    const advice = similar ? `did you mean ${similar}?` : `to build it, run: bunbake bitbake ${name}`;
    throw new UsageError(`there is no command ${name}; ${advice}`);
  }
  const command = (await load()).default;
  if (command.args && args.some((arg) => arg === "--help" || arg === "-h")) return showHelp(command, args);
  return (await runCommand(command, { rawArgs: args })).result;
}

export async function dispatch(startedAs: string, args: string[]): Promise<unknown> {
  if (/^bitbake(-|$)/.test(startedAs)) return run(startedAs, args);
  const [first = "--help", ...rest] = args;
  if (first === "--version") {
    writeFully(1, `bunbake ${version}\n`);
    return 0;
  }
  if (first !== "--help" && first !== "-h") return run(first, rest);
  const loaded = Object.entries(COMMANDS).map(async ([name, load]) => [name, (await load()).default]);
  const subCommands = Object.fromEntries(await Promise.all(loaded));
  return showHelp({ meta: { name: "bunbake", version, description }, subCommands }, []);
}
