/**
 * The resident server holds no metadata and no lock: every command parses from the cache, in a process of its own. So it
 * sees every edit, and its death hinders nothing. It runs commands for remote clients, and relays messages to observers.
 *
 * A connection carries lines of JSON. The client's first line is a `Request`, which is answered `accepted` or `refused`.
 */
import type { Socket } from "node:net";
import { join } from "node:path";
import { UserError } from "../../base/errors.ts";
import type { Message } from "../../base/report.ts";
import { userCache } from "../../install/user-cache.ts";

export interface Request {
  kind: "status" | "stop" | "observe" | "publish" | "run";
  /** Needed on a port. The socket file is guarded by its mode. */
  token?: string;
  args?: string[];
  environment?: Record<string, string>;
  /** A new idle timeout. */
  seconds?: number;
}

export interface Line {
  accepted?: { address?: string };
  refused?: string;
  message?: Message;
  stdout?: string;
  stderr?: string;
  status?: number;
  interrupt?: true;
}

/** What the daemon reads on its standard input. */
export interface DaemonPlan {
  topdir: string;
  /** Below zero, it stays for ever. */
  seconds: number;
  bind?: Address;
  token?: string;
}

export interface Address {
  host: string;
  port: number;
}

const LONGEST_LINE = 16 << 20;

export function parseAddress(text: string, source: string): Address {
  const [, host = "", port] = /^\[?(.*?)\]?:(\d+)$/.exec(text) ?? [];
  if (!(Number(port) < 65536)) throw new UserError(`${source} is "${text}", which is not HOST:PORT`);
  return { host: host === "" || host === "localhost" ? "127.0.0.1" : host, port: Number(port) };
}

/** Where a server leaves the secret that it made up, for its owner's clients on the same host. */
export function tokenFile(port: number): string | undefined {
  const cache = userCache(process.env);
  return cache && join(cache, `server-${port}.token`);
}

export function send(socket: Socket, line: Line | Request): void {
  if (socket.writable) socket.write(`${JSON.stringify(line)}\n`);
}

/** Ends a connection on which something else than lines of JSON objects arrives. */
export function receive<Item extends object>(socket: Socket, handle: (line: Item) => void): void {
  let partial = "";
  socket.setEncoding("utf8");
  socket.on("error", () => socket.destroy());
  socket.on("data", (chunk) => {
    const lines = (partial + chunk).split("\n");
    partial = lines.pop() ?? "";
    try {
      if (partial.length > LONGEST_LINE) socket.destroy();
      for (const line of lines) handle({ ...JSON.parse(line) });
    } catch {
      socket.destroy();
    }
  });
}
