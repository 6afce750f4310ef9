/**
 * The servers that a build runs for itself: `BB_HASHSERVE = "auto"` and `PRSERV_HOST = "localhost:0"`.
 *
 * They live in a child process, because the main one blocks while its Python queries them. The sockets are bound here,
 * so nothing waits for the child to start.
 */
import { existsSync, rmSync, statfsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { UserError } from "../base/errors.ts";
import { Level, type Message, type Report } from "../base/report.ts";
import type { Variables } from "../core/variables.ts";
import type { Dialect } from "../dialect/dialect.ts";
import { type ServicePlan, spawnServices } from "./child.ts";
import { REVISION_PROTOCOL } from "./revisions/protocol.ts";
import { parseAddress } from "./rpc/address.ts";
import { type BoundSocket, bindPath, bindPort, isListening } from "./rpc/bind.ts";

const NFS_MAGIC = 0x6969;
const NETWORK_VARIABLES = ["SSL_CERT_FILE", "HTTPS_PROXY", "NO_PROXY"];

export interface LocalServices {
  /** The variables to set in every configuration. */
  overrides: Record<string, string | null>;
  close(): Promise<void>;
}

function persistentFolder(config: Variables, user: string): string {
  const folder = config.getVar("PERSISTENT_DIR") || config.getVar("CACHE");
  if (!folder) throw new UserError(`${user} needs PERSISTENT_DIR or CACHE to be set, for its database`);
  return resolve(folder);
}

function isOnNfs(path: string): boolean {
  return existsSync(path) ? statfsSync(path).type === NFS_MAGIC : isOnNfs(dirname(path));
}

function upstreamOf(config: Variables, name: string): string | undefined {
  const address = config.getVar(name) || undefined;
  try {
    if (address) parseAddress(address);
  } catch (error) {
    throw new UserError(`${name}: ${(error as Error).message}`);
  }
  return address;
}

function hashPlan(config: Variables, dialect: Dialect): ServicePlan {
  const chosen = dialect.hashDatabaseFolder && config.getVar("BB_HASHSERVE_DB_DIR");
  if (chosen && isOnNfs(resolve(chosen))) {
    const hint = "To share hashes between hosts, run bitbake-hashserv on one of them and name it in BB_HASHSERVE.";
    throw new UserError(`BB_HASHSERVE_DB_DIR is ${chosen}, on NFS, where SQLite's locks are not safe`, undefined, hint);
  }
  const database = resolve(chosen || persistentFolder(config, 'BB_HASHSERVE = "auto"'), "hashserv.db");
  return { kind: "hashes", database, upstream: upstreamOf(config, "BB_HASHSERVE_UPSTREAM") };
}

function revisionPlan(config: Variables, dialect: Dialect): ServicePlan {
  const database = join(persistentFolder(config, "A local PR service"), "prserv.sqlite3");
  const upstream = dialect.dottedRevisions ? upstreamOf(config, "PRSERV_UPSTREAM") : undefined;
  return { kind: "revisions", database, upstream };
}

/** The host for which `PRSERV_HOST` asks for a local service, if it does. A remote one must be answering. */
async function localRevisionHost(config: Variables): Promise<string | undefined> {
  const setting = config.getVar("PRSERV_HOST")?.trim().toLowerCase();
  if (!setting) return undefined;
  const [, host, port] = /^([^:\s]+):(\d+)$/.exec(setting) ?? [];
  if (!host) throw new UserError(`PRSERV_HOST is "${setting}", which is not HOST:PORT`);
  if (Number(port) === 0 && ["localhost", "127.0.0.1"].includes(host)) return host;
  const client = new (await import("./rpc/client.ts")).Client(setting, REVISION_PROTOCOL);
  try {
    await client.call("ping");
    return undefined;
  } catch (error) {
    throw new UserError(`the PR service at ${setting} (PRSERV_HOST) is not available: ${(error as Error).message}`);
  } finally {
    client.close();
  }
}

async function relay(output: ReadableStream<Uint8Array>, report: Report): Promise<void> {
  let partial = "";
  const decoder = new TextDecoder();
  for await (const bytes of output) {
    const lines = (partial + decoder.decode(bytes, { stream: true })).split("\n");
    partial = lines.pop() ?? "";
    for (const line of lines) {
      const message = JSON.parse(line) as Message;
      if (message.level >= Level.warning) report(message);
    }
  }
}

function bindHashSocket(path: string): BoundSocket {
  try {
    return bindPath(path);
  } catch (error) {
    throw new UserError(`cannot start the hash equivalence server: ${(error as Error).message}`, {
      file: path,
      line: 0,
    });
  }
}

export async function startLocalServices(config: Variables, dialect: Dialect, report: Report): Promise<LocalServices> {
  const overrides: LocalServices["overrides"] = {};
  const revisionHost = await localRevisionHost(config);
  const revisions = revisionHost && revisionPlan(config, dialect);
  const services: ServicePlan[] = [];
  const sockets: BoundSocket[] = [];
  let socketFile: string | undefined;

  if (config.getVar("BB_HASHSERVE") === "auto") {
    const path = `${config.getVar("TOPDIR")}/hashserve.sock`;
    overrides.BB_HASHSERVE = `unix://${path}`;
    // A command that only reads may run beside a build, whose server it must leave in place.
    if (!existsSync(path) || !(await isListening(path))) {
      services.push(hashPlan(config, dialect));
      sockets.push(bindHashSocket(path));
      socketFile = path;
    }
  }
  if (revisions) {
    const socket = bindPort("127.0.0.1", 0);
    overrides.PRSERV_HOST = `${revisionHost}:${socket.port}`;
    services.push(revisions);
    sockets.push(socket);
  }
  if (services.length === 0) return { overrides, close: async () => {} };

  const environment = NETWORK_VARIABLES.map((name) => [name, config.getVar(name)]).filter(([, value]) => value);
  const child = spawnServices({ services }, sockets, "pipe", Object.fromEntries(environment));
  const relayed = relay(child.stdout as ReadableStream<Uint8Array>, report);
  return {
    overrides,
    async close() {
      if (socketFile) rmSync(socketFile, { force: true });
      child.kill("SIGTERM");
      await Promise.all([child.exited, relayed]);
    },
  };
}
