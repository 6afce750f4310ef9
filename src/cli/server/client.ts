import { existsSync, readFileSync } from "node:fs";
import { connect, type Socket } from "node:net";
import { UserError } from "../../base/errors.ts";
import { Level } from "../../base/report.ts";
import { selfCommand } from "../../base/self.ts";
import { words } from "../../base/text.ts";
import { writeFully } from "../../ui/screen.ts";
import type { Ui } from "../../ui/terminal.ts";
import type { BitbakeOptions } from "../bitbake-options.ts";
import { requireBuildFolder } from "../topdir.ts";
import { idleSeconds, remoteServer, socketOf } from "./entry.ts";
import {
  type Address,
  type DaemonPlan,
  type Line,
  parseAddress,
  type Request,
  receive,
  send,
  tokenFile,
} from "./protocol.ts";

/** A server that is stopped, or something else on its port, must not hold a command up for long. */
const PATIENCE_MILLISECONDS = 3000;

interface Connection {
  socket: Socket;
  address?: string;
  closed: Promise<unknown>;
}

/** Returns undefined if no server answers. */
function ask(
  where: string | Address,
  request: Request,
  handle?: (line: Line) => void,
): Promise<Connection | undefined> {
  const socket = typeof where === "string" ? connect(where) : connect(where.port, where.host);
  const closed = new Promise((resolve) => socket.on("close", resolve));
  const timer = setTimeout(() => socket.destroy(), PATIENCE_MILLISECONDS);
  socket.on("connect", () => send(socket, request));
  return new Promise<Connection | undefined>((resolve, reject) => {
    closed.then(() => resolve(undefined));
    receive<Line>(socket, (line) => {
      if (line.accepted) resolve({ socket, closed, address: line.accepted.address });
      else if (line.refused) reject(new UserError(`The server refuses: ${line.refused}`));
      else handle?.(line);
    });
  }).finally(() => clearTimeout(timer));
}

function tokenOf(options: BitbakeOptions, address?: Address): string | undefined {
  const file = (address?.host === "127.0.0.1" || address?.host === "::1") && tokenFile(address.port);
  return (options.token ?? process.env.BBTOKEN) || (file && existsSync(file) ? readFileSync(file, "utf8") : undefined);
}

/** Returns the address of its port, if it has one. */
async function ensureServer(topdir: string, options: BitbakeOptions, seconds: number): Promise<string | undefined> {
  const running = await ask(socketOf(topdir), { kind: "status", seconds });
  if (running && options.bind && !running.address) {
    throw new UserError("The server that is running has no port; stop it with `bitbake -m` first");
  }
  if (running) return running.address;
  const bind = options.bind ? parseAddress(options.bind, "--bind") : undefined;
  const plan: DaemonPlan = { topdir, seconds, bind, token: tokenOf(options) };
  const child = Bun.spawn([...selfCommand(), "internal", "resident"], {
    cwd: topdir,
    env: process.env,
    detached: true,
    stdio: [Buffer.from(JSON.stringify(plan)), "pipe", "ignore"],
  });
  child.unref();
  const { value } = await child.stdout.getReader().read();
  const answer: Line = value ? JSON.parse(Buffer.from(value).toString()) : { refused: "it ended at once" };
  if (!answer.accepted) throw new UserError(`Cannot start the server: ${answer.refused}`);
  return answer.accepted.address;
}

/** With no timeout, a server that is started for its port ends with the command. */
export async function publish(topdir: string, options: BitbakeOptions, seconds: number | undefined, ui: Ui) {
  if (seconds || options.bind) await ensureServer(topdir, options, seconds ?? 0);
  const connection = await ask(socketOf(topdir), { kind: "publish" });
  if (!connection) return null;
  ui.listen((message) => message.level >= Level.note && send(connection.socket, { message }));
  return {
    async [Symbol.asyncDispose]() {
      connection.socket.end();
      await Promise.race([connection.closed, Bun.sleep(PATIENCE_MILLISECONDS)]);
    },
  };
}

/** The rest of the environment describes this host, which need not be the server's. */
function passedThrough(): Record<string, string> {
  const { env } = process;
  const names = ["BB_ENV_PASSTHROUGH_ADDITIONS", ...words(env.BB_ENV_PASSTHROUGH_ADDITIONS)];
  return Object.fromEntries(names.flatMap((name) => (env[name] === undefined ? [] : [[name, env[name]]])));
}

async function startOnly(options: BitbakeOptions, ui: Ui): Promise<number> {
  if (remoteServer(options)) throw new UserError("--server-only conflicts with --remote-server and BBSERVER");
  const address = await ensureServer(requireBuildFolder(), options, idleSeconds(options) || -1);
  const [, host, port] = /^(.*):(\d+)$/.exec(address ?? "") ?? [];
  if (port) ui.print(`Bitbake server address: ${host}, server port: ${port}`);
  return 0;
}

export async function useServer(options: BitbakeOptions, args: string[], ui: Ui): Promise<number> {
  if (options["server-only"]) return startOnly(options, ui);
  const remote = remoteServer(options);
  const address = remote ? parseAddress(remote, "The remote server") : undefined;
  const where = address ?? socketOf(requireBuildFolder());
  const token = tokenOf(options, address);
  if (options["status-only"]) return (await ask(where, { kind: "status", token })) ? 0 : 1;
  if (options["kill-server"]) {
    const stopping = await ask(where, { kind: "stop", token });
    await stopping?.closed;
    ui.report({ level: Level.note, text: stopping ? "Terminated bitbake server." : "bitbake server is not running." });
    return 0;
  }

  let status: number | undefined;
  const isObserver = options["observe-only"];
  const request: Request = isObserver ? { kind: "observe" } : { kind: "run", args, environment: passedThrough() };
  const connection = await ask(where, { ...request, token }, (line) => {
    if (line.message) ui.report(line.message);
    if (line.stdout) writeFully(1, line.stdout);
    if (line.stderr) writeFully(2, line.stderr);
    status ??= line.status;
  });
  if (!connection) throw new UserError(`No bunbake server answers at ${remote ?? where}`);
  if (isObserver) ui.report({ level: Level.note, text: "Observing the server's builds" });
  else process.on("SIGINT", () => send(connection.socket, { interrupt: true }));
  await connection.closed;
  if (status === undefined && !isObserver) throw new UserError("The server went away before the command had ended");
  return status ?? 0;
}
