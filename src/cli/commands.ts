import { type CommandDef, runCommand } from "citty";
import { description, version } from "../../package.json";
import { closeMatches } from "../base/suggest.ts";
import { UsageError } from "../query/failure.ts";
import { writeFully } from "../ui/screen.ts";
import { asksForHelp, showHelp } from "./help.ts";

// biome-ignore lint/suspicious/noExplicitAny: each command has its own arguments.
type Loader = () => Promise<{ default: CommandDef<any>; usage?: CommandDef }>;

/** `bunbake NAME`, and `bitbake-NAME` where bin/ has such a link. */
export const COMMANDS: Record<string, Loader> = {
  bitbake: () => import("./bitbake.ts"),
  getvar: () => import("./getvar.ts"),
  layers: () => import("./layers.ts"),
  "config-build": () => import("./config-build.ts"),
  diffsigs: () => import("./diffsigs.ts"),
  dumpsig: () => import("./dumpsig.ts"),
  hashserv: () => import("./hashserv.ts"),
  hashclient: () => import("./hashclient.ts"),
  prserv: () => import("./prserv.ts"),
  "git-make-shallow": () => import("./git-make-shallow.ts"),
  why: () => import("./why.ts"),
  explain: () => import("./explain.ts"),
  offline: () => import("./offline.ts"),
  report: () => import("./report.ts"),
  completions: () => import("./completions.ts"),
  install: () => import("./install.ts"),
};

async function run(name: string, args: string[]): Promise<unknown> {
  const key = name.replace(/^bitbake-/, "");
  const load = Object.hasOwn(COMMANDS, key) && COMMANDS[key];
  if (!load) {
    const [similar] = closeMatches(key, Object.keys(COMMANDS));
    const advice = similar ? `did you mean ${similar}?` : `to build it, run: bunbake bitbake ${name}`;
    throw new UsageError(`there is no command ${name}; ${advice}`);
  }
  const command = (await load()).default;
  if (command.args && asksForHelp(args)) return showHelp(command, args);
  try {
    return (await runCommand(command, { rawArgs: args })).result;
  } catch (error) {
    // citty colours its complaints, wherever they go.
    if (!(error instanceof Error && error.name === "CLIError")) throw error;
    throw new UsageError(`${Bun.stripANSI(error.message).replace(/\.$/, "")}; --help shows the usage`);
  }
}

export async function dispatch(startedAs: string, args: string[]): Promise<unknown> {
  if (/^(bitbake(-|$)|git-make-shallow$)/.test(startedAs)) return run(startedAs, args);
  const [first = "--help", ...rest] = args;
  if (first === "--version") {
    writeFully(1, `bunbake ${version}\n`);
    return 0;
  }
  if (first !== "--help" && first !== "-h") return run(first, rest);
  const loaded = Object.entries(COMMANDS).map(async ([name, load]) => [name, (await load()).default]);
  const subCommands = Object.fromEntries(await Promise.all(loaded));
  return showHelp({ meta: { name: "bunbake", version, description }, subCommands });
}
