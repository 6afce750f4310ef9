/**
 * Engines for the Python of tasks. Each connection has a thread and a core to itself, because an engine blocks while it
 * waits for its Python, and so that no task holds up the scheduler. Threads wait in `accept`, and are used again.
 */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fitsSocketAddress, listenAt, shutDown } from "../base/libc.ts";

export interface ThreadBriefing {
  listener: number;
  /** Shared by all threads: see `IDLE` and `CLOSED`. */
  state: Int32Array;
}

export const IDLE = 0;
export const CLOSED = 1;

export function startThread(briefing: ThreadBriefing): void {
  Atomics.add(briefing.state, IDLE, 1);
  const worker = new Worker(
    Bun.isStandaloneExecutable ? "./session/thread.ts" : new URL("./thread.ts", import.meta.url),
    { smol: true },
  );
  worker.postMessage(briefing);
  worker.unref();
}

export function startEngineServer(): { socket: string; close(): void } {
  // Only the owner can enter the folder, and so reach the socket.
  const folder = mkdtempSync(
    join(fitsSocketAddress(join(tmpdir(), "bunbake-XXXXXX/engine")) ? tmpdir() : "/tmp", "bunbake-"),
  );
  const socket = join(folder, "engine");
  const briefing = { listener: listenAt(socket), state: new Int32Array(new SharedArrayBuffer(8)) };
  startThread(briefing);
  return {
    socket,
    close() {
      Atomics.store(briefing.state, CLOSED, 1);
      shutDown(briefing.listener);
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
