/** `bitbake-prserv --start` and `--stop`. The pid file is where BitBake keeps it, so either can stop the other's. */
import { closeSync, existsSync, openSync, readFileSync, rmSync } from "node:fs";
import { UserError } from "../../base/errors.ts";
import { writeAtomically } from "../../base/files.ts";
import { spawnServices } from "../child.ts";
import { type BoundSocket, bindPort } from "../rpc/bind.ts";
import { type RevisionOptions, RevisionService } from "./service.ts";

const STOP_POLLS = 500;
const STOP_POLL_MILLISECONDS = 20;

function pidFileOf(ip: string, port: number): string {
  return `/tmp/PRServer_${ip}_${port}.pid`;
}

/** A process id is used again after a crash or a reboot, so the process must also look like a PR service. */
function isRunning(pid: number): boolean {
  try {
    return /prserv|"kind":"revisions"/.test(readFileSync(`/proc/${pid}/cmdline`, "utf8"));
  } catch {
    return false;
  }
}

function daemonIn(pidFile: string): number | undefined {
  const pid = existsSync(pidFile) ? Number.parseInt(readFileSync(pidFile, "utf8"), 10) : 0;
  return pid > 0 && isRunning(pid) ? pid : undefined;
}

/** Returns once clients can connect, with the port. */
export function startDaemon(
  ip: string,
  port: number,
  options: RevisionOptions,
  logFile: string,
  logLevel: number,
): number {
  const running = daemonIn(pidFileOf(ip, port));
  if (running) throw new UserError(`a PR service is running on ${ip}:${port} already, as process ${running}`);
  // A database that does not open is reported here, and not to the first client.
  new RevisionService(options).close();
  let log: number;
  let socket: BoundSocket;
  try {
    log = openSync(logFile, "a");
    socket = bindPort(ip, port);
  } catch (error) {
    throw new UserError(`cannot start a PR service on ${ip}:${port}: ${(error as Error).message}`);
  }
  const pidFile = pidFileOf(ip, socket.port);
  const child = spawnServices(
    { services: [{ kind: "revisions", ...options }], daemon: { pidFile, logLevel } },
    [socket],
    log,
  );
  child.unref();
  closeSync(log);
  writeAtomically(pidFile, `${child.pid}\n`);
  return socket.port;
}

export async function stopDaemon(ip: string, port: number): Promise<void> {
  const pidFile = pidFileOf(ip, port);
  if (!existsSync(pidFile)) throw new UserError(`no PR service is running on ${ip}:${port}: there is no ${pidFile}`);
  const pid = daemonIn(pidFile);
  if (pid) {
    try {
      process.kill(pid, "SIGTERM");
    } catch (error) {
      throw new UserError(`cannot stop the PR service, process ${pid}: ${(error as Error).message}`);
    }
    for (let polls = 0; isRunning(pid); polls++) {
      if (polls === STOP_POLLS) throw new UserError(`the PR service, process ${pid}, does not stop`);
      await Bun.sleep(STOP_POLL_MILLISECONDS);
    }
  }
  rmSync(pidFile, { force: true });
}
