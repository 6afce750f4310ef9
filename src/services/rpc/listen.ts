/** Accepts clients for a service. */
import { lstatSync, rmSync } from "node:fs";
import { type AddressInfo, createServer, type ListenOptions } from "node:net";
import { resolve } from "node:path";
import { UserError } from "../../base/errors.ts";
import type { Report } from "../../base/report.ts";
import { type Address, hostAndPort, parseAddress } from "./address.ts";
import { isListening } from "./bind.ts";
import { Channel, ConnectionError, MAX_MESSAGE_LENGTH, socketChannel } from "./channel.ts";
import { runSession, type Service } from "./session.ts";

const BACKLOG = 1024;

export interface Listener {
  /** As clients name it, with the port that was chosen for port 0. */
  readonly address: string;
  close(): void;
}

type Accept = (channel: Channel) => void;

async function listenOnSocket(options: ListenOptions | { fd: number }, accept: Accept): Promise<Listener> {
  const server = createServer({ allowHalfOpen: true }, (socket) => accept(socketChannel(socket)));
  await new Promise<void>((ready, failed) =>
    server.on("error", failed).listen({ backlog: BACKLOG, ...options }, ready),
  );
  const bound = server.address() as Partial<AddressInfo> | null;
  const address = "path" in options ? `unix://${options.path}` : hostAndPort(bound?.address ?? "", bound?.port ?? 0);
  return { address, close: () => server.close() };
}

async function listenOnPath(path: string, accept: Accept): Promise<Listener> {
  if (lstatSync(path, { throwIfNoEntry: false })?.isSocket()) {
    if (await isListening(path)) throw new Error("another server is listening there");
    rmSync(path);
  }
  return listenOnSocket({ path }, accept);
}

function listenOnWebSocket(host: string, port: number, reusePort: boolean, accept: Accept): Listener {
  const server = Bun.serve<{ channel?: Channel; drained?: () => void }>({
    hostname: host || undefined,
    port,
    reusePort,
    fetch: (request, self) =>
      self.upgrade(request, { data: {} }) ? undefined : new Response("Connect with a WebSocket.\n", { status: 426 }),
    websocket: {
      maxPayloadLength: MAX_MESSAGE_LENGTH,
      backpressureLimit: 2 * MAX_MESSAGE_LENGTH,
      closeOnBackpressureLimit: true,
      // A client may sit in a long task, and answer no ping, between two requests.
      idleTimeout: 0,
      sendPings: false,
      open(socket) {
        socket.data.channel = new Channel({
          framed: true,
          write(lines) {
            socket.cork(() => {
              for (const line of lines) socket.send(line);
            });
            if (socket.getBufferedAmount() === 0) return undefined;
            return new Promise((resolve) => {
              socket.data.drained = resolve;
            });
          },
          close: () => socket.close(),
        });
        accept(socket.data.channel);
      },
      message: (socket, message) => socket.data.channel?.deliver([message.toString()]),
      drain: (socket) => socket.data.drained?.(),
      close(socket) {
        socket.data.channel?.fail(new ConnectionError("the connection is closed"));
        socket.data.drained?.();
      },
    },
  });
  return { address: `ws://${hostAndPort(host || "0.0.0.0", server.port ?? port)}`, close: () => server.stop(true) };
}

function listenAt(address: Address, reusePort: boolean, accept: Accept): Listener | Promise<Listener> {
  if (address.kind === "unix") return listenOnPath(resolve(address.path), accept);
  if (address.kind === "websocket") return listenOnWebSocket(address.host, address.port, reusePort, accept);
  return listenOnSocket({ host: address.host || undefined, port: address.port, reusePort }, accept);
}

/** `where` is an address, or the descriptor of a socket that is listening already. */
export async function listen(
  where: string | number,
  service: Service,
  report: Report,
  reusePort = false,
): Promise<Listener> {
  const accept = (channel: Channel) => void runSession(channel, service, report);
  if (typeof where === "number") return listenOnSocket({ fd: where }, accept);
  const address = parseAddress(where);
  if (where.startsWith("wss:")) {
    throw new UserError(`cannot listen on ${where}`, undefined, "Listen on ws:// behind a proxy that provides TLS.");
  }
  try {
    return await listenAt(address, reusePort, accept);
  } catch (error) {
    throw new UserError(`cannot listen on ${where}: ${(error as Error).message}`);
  }
}
