import { isatty } from "node:tty";
import { type CommandDef, renderUsage } from "citty";
import { writeFully } from "../ui/screen.ts";

export function asksForHelp(args: readonly string[]): boolean {
  return args.includes("--help") || args.includes("-h");
}

/** Shows the help of the subcommand that `args` names, or else of the command. */
export async function showHelp(command: CommandDef, args: readonly string[] = []): Promise<number> {
  const children = (command.subCommands ?? {}) as Record<string, CommandDef>;
  const child = args.map((name) => Object.hasOwn(children, name) && children[name]).find(Boolean);
  const usage = await (child ? renderUsage(child, command) : renderUsage(command));
  const text = isatty(1) && !process.env.NO_COLOR ? usage : Bun.stripANSI(usage);
  writeFully(1, `${text.replace(/ +$/gm, "").trimEnd()}\n`);
  return 0;
}
