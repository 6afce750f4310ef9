/** Listening sockets that one process makes and another serves. Clients queue up from the moment of binding. */
import { renameSync } from "node:fs";

export interface BoundSocket {
  readonly fd: number;
  readonly port: number;
  /** Closes this process's descriptor. It must come before the event loop turns, or this process accepts clients. */
  release(): void;
}

const NO_HANDLERS = { data() {} };

function bound(listener: { stop(): void; port?: number }): BoundSocket {
  const { fd } = listener as unknown as { fd: number };
  return { fd, port: listener.port ?? 0, release: () => listener.stop() };
}

/** Takes the place of a socket file that a dead server has left. */
export function bindPath(path: string): BoundSocket {
  // Bun removes the file that it bound when it stops listening, so that file gets another name.
  const draft = `${path}.${process.pid}`;
  const listener = Bun.listen({ unix: draft, socket: NO_HANDLERS });
  renameSync(draft, path);
  return bound(listener);
}

export function bindPort(hostname: string, port: number): BoundSocket {
  return bound(Bun.listen({ hostname, port, socket: NO_HANDLERS }));
}

export async function isListening(path: string): Promise<boolean> {
  try {
    (await Bun.connect({ unix: path, socket: NO_HANDLERS })).end();
    return true;
  } catch {
    return false;
  }
}
