import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { type CommandDef, defineCommand, type ParsedArgs, parseArgs } from "citty";
import { UserError } from "../base/errors.ts";
import { words } from "../base/text.ts";
import type { Action } from "../services/hashclient/action.ts";
import { hashActions } from "../services/hashclient/hashes.ts";
import { timingActions } from "../services/hashclient/timing.ts";
import { userActions } from "../services/hashclient/users.ts";
import { HASH_PROTOCOL } from "../services/hashes/protocol.ts";
import { checkOptions } from "../services/options.ts";
import { ConnectionError, Refusal } from "../services/rpc/channel.ts";
import { Client } from "../services/rpc/client.ts";
import { parseLogLevel } from "../services/serve.ts";

/** Sweeping a large database takes minutes. */
const PATIENCE_MILLISECONDS = 600_000;

const options = {
  address: {
    type: "string",
    default: "unix://./hashserve.sock",
    description: "unix://PATH, HOST:PORT, ws://… or wss://…",
  },
  login: { type: "string", alias: "l", description: "The user to log in as" },
  password: { type: "string", alias: "p", description: "That user's token" },
  become: { type: "string", alias: "b", description: "Act as another user" },
  netrc: {
    type: "boolean",
    default: true,
    description: "Look the address up in ~/.netrc",
    negativeDescription: "Do not",
  },
  n: { type: "boolean", description: "The same as --no-netrc" },
  log: { type: "string", default: "WARNING", description: "Has no effect: only failures are logged" },
} as const;

type Options = ParsedArgs<typeof options>;

const actions: Record<string, Action> = { ...hashActions, ...userActions, ...timingActions };

function netrcLogin(address: string): { username?: string; token?: string } {
  const path = join(homedir(), ".netrc");
  const tokens = existsSync(path) ? words(readFileSync(path, "utf8").replace(/^\s*#.*/gm, "")) : [];
  const entries = new Map<string | undefined, Map<string | undefined, string | undefined>>();
  let entry = new Map<string | undefined, string | undefined>();
  while (tokens.length > 0) {
    const keyword = tokens.shift();
    if (keyword === "machine" || keyword === "default") {
      entry = new Map();
      entries.set(keyword === "machine" ? tokens.shift() : keyword, entry);
    } else {
      entry.set(keyword, tokens.shift()?.replace(/^"(.*)"$/, "$1"));
    }
  }
  const found = entries.get(address) ?? entries.get("default");
  return { username: found?.get("login"), token: found?.get("password") };
}

function loginRequests({ address, login, password, become, netrc, n }: Options): object[] {
  const { username, token = "" } = !login && netrc && !n ? netrcLogin(address) : { username: login, token: password };
  return [
    ...(username ? [{ auth: { username, token } }] : []),
    ...(become ? [{ "become-user": { username: become } }] : []),
  ];
}

/** Takes out each `--where KEY VALUE`, which has one value more than citty's options can. */
function splitConditions(rawArgs: string[]): { where: Record<string, string>; rest: string[] } {
  const rest = [...rawArgs];
  const where: Record<string, string> = {};
  const next = () => rest.findIndex((arg) => arg === "--where" || arg === "-w");
  for (let at = next(); at >= 0; at = next()) {
    const [, key, value] = rest.splice(at, 3);
    if (key === undefined || value === undefined) throw new UserError("--where needs a column and a value");
    where[key] = value;
  }
  if (rest.some((arg) => /^(--where=|-w.)/.test(arg))) throw new UserError("write --where KEY VALUE as three words");
  return { where, rest };
}

async function perform(action: Action, globals: Options, rawArgs: string[]): Promise<void> {
  const declared = action.args ?? {};
  const { where, rest } = "where" in declared ? splitConditions(rawArgs) : { where: {}, rest: rawArgs };
  checkOptions(rest, declared);
  const settings = { login: loginRequests(globals), patienceMilliseconds: PATIENCE_MILLISECONDS };
  const clients: Client[] = [];
  const another = () => {
    const client = new Client(globals.address, HASH_PROTOCOL, settings);
    clients.push(client);
    return client;
  };
  try {
    await action.run({ client: another(), another, where }, parseArgs(rest, declared));
  } catch (error) {
    if (error instanceof Refusal) throw new UserError(error.message);
    throw error instanceof ConnectionError ? new UserError(`cannot use ${globals.address}: ${error.message}`) : error;
  } finally {
    for (const client of clients) client.close();
  }
}

function hashClient() {
  // citty passes a command's arguments to none of its subcommands.
  let allArgs: string[] = [];
  const subCommand = (name: string, action: Action): CommandDef => ({
    meta: { name, description: action.description },
    args: action.args,
    run({ rawArgs }) {
      const before = allArgs.slice(0, -rawArgs.length - 1);
      checkOptions(before, options);
      const globals = parseArgs<typeof options>(before, options);
      parseLogLevel(globals.log);
      return perform(action, globals, rawArgs);
    },
  });
  return defineCommand({
    meta: { name: "bitbake-hashclient", description: "Queries and tends a hash equivalence server" },
    args: options,
    setup({ rawArgs }) {
      allArgs = rawArgs;
    },
    subCommands: Object.fromEntries(Object.entries(actions).map(([name, action]) => [name, subCommand(name, action)])),
  });
}

export default hashClient();
