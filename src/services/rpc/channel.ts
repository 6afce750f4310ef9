/**
 * One connection of BitBake's RPC protocol, for either end.
 *
 * All that crosses is lines of text: on a socket each ends in a newline, and on a WebSocket each is a frame. A client
 * opens with `NAME VERSION`, headers and an empty line. After that a message is one line of JSON. BitBake reads no line
 * over 64 KiB from a socket, so a long message goes there as `{"chunk-stream": null}`, its pieces and an empty line.
 */
import type { Socket } from "node:net";

const CHUNK_LENGTH = 32 * 1024 - 1;
const CHUNK_MARK = "chunk-stream";
const MAX_LINE_LENGTH = 1 << 20;
/** A report may carry the list of all the files that a task wrote. */
export const MAX_MESSAGE_LENGTH = 64 << 20;
const PAUSE_AT_LENGTH = 1 << 20;

/** The connection is gone, or never came about. */
export class ConnectionError extends Error {}

/** A request that is refused. The client is told why, and the connection ends. */
export class Refusal extends Error {}

export interface Link {
  /** Whether a line may be of any length. */
  readonly framed: boolean;
  /** Returns a promise while the peer is too slow to be sent more. */
  write(lines: readonly string[]): Promise<void> | undefined;
  /** Stops or resumes reading, where the transport can. */
  throttle?(paused: boolean): void;
  close(): void;
}

export class Channel {
  private lines: string[] = [];
  private position = 0;
  private unread = 0;
  private failure: Error | undefined;
  private wake: (() => void) | undefined;

  constructor(private readonly link: Link) {}

  /** For the transport: these lines have arrived. */
  deliver(lines: readonly string[]): void {
    if (this.failure) return;
    for (const line of lines) {
      this.lines.push(line);
      this.unread += line.length + 1;
    }
    if (this.unread > PAUSE_AT_LENGTH) this.link.throttle?.(true);
    if (this.unread > 2 * MAX_MESSAGE_LENGTH) this.fail(new Refusal("Too many requests are waiting"));
    this.wake?.();
  }

  /** For the transport: nothing more will arrive. What has arrived can still be read. */
  fail(reason: Error): void {
    this.failure ??= reason;
    this.wake?.();
  }

  close(): void {
    this.fail(new ConnectionError("the connection is closed"));
    this.link.close();
  }

  private async arrival(): Promise<void> {
    while (this.position === this.lines.length) {
      if (this.failure) throw this.failure;
      this.lines = [];
      this.position = this.unread = 0;
      this.link.throttle?.(false);
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
  }

  async receive(): Promise<string> {
    await this.arrival();
    return this.lines[this.position++] ?? "";
  }

  /** The lines that are waiting, at least one, up to and with the first for which `isLast` holds. */
  async receiveBatch(isLast: (line: string) => boolean): Promise<string[]> {
    await this.arrival();
    const start = this.position;
    while (this.position < this.lines.length && !isLast(this.lines[this.position++] ?? "")) {}
    return this.lines.slice(start, this.position);
  }

  async receiveMessage(): Promise<unknown> {
    const message = parseJson(await this.receive());
    if (!isObject(message) || !(CHUNK_MARK in message)) return message;
    let text = "";
    for (let piece = await this.receive(); piece; piece = await this.receive()) {
      text += piece;
      if (text.length > MAX_MESSAGE_LENGTH) throw new Refusal(`A message is over ${MAX_MESSAGE_LENGTH} bytes long`);
    }
    return parseJson(text);
  }

  send(lines: readonly string[]): Promise<void> | undefined {
    return this.link.write(lines);
  }

  sendMessage(message: unknown): Promise<void> | undefined {
    const json = JSON.stringify(message ?? null);
    if (this.link.framed || 3 * json.length < CHUNK_LENGTH) return this.send([json]);
    // BitBake counts bytes and strips white space from the end of each piece. Escapes make both harmless.
    const text = json.replace(/[^!-~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
    const pieces = [JSON.stringify({ [CHUNK_MARK]: null })];
    for (let at = 0; at < text.length; at += CHUNK_LENGTH) pieces.push(text.slice(at, at + CHUNK_LENGTH));
    return this.send([...pieces, ""]);
  }
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new Refusal(`A message is not JSON: ${JSON.stringify(text.slice(0, 60))}`);
  }
}

const KEEP_ALIVE_MILLISECONDS = 30_000;

export function socketChannel(socket: Socket): Channel {
  let drained: (() => void) | undefined;
  let paused = false;
  const channel = new Channel({
    framed: false,
    write(lines) {
      if (!socket.writable || socket.write(`${lines.join("\n")}\n`)) return undefined;
      return new Promise((resolve) => {
        drained = resolve;
      });
    },
    throttle(wanted) {
      if (wanted !== paused) socket[wanted ? "pause" : "resume"]();
      paused = wanted;
    },
    close: () => socket.end(() => socket.destroy()),
  });
  let partial = "";
  socket.setNoDelay(true).setKeepAlive(true, KEEP_ALIVE_MILLISECONDS).setEncoding("utf8");
  socket.on("data", (text: string) => {
    const lines = (partial + text).split(/\r?\n/);
    partial = lines.pop() ?? "";
    channel.deliver(lines);
    if (partial.length <= MAX_LINE_LENGTH) return;
    partial = "";
    channel.fail(new Refusal(`A line is over ${MAX_LINE_LENGTH} bytes long`));
  });
  socket.on("drain", () => drained?.());
  socket.on("error", (error) => channel.fail(new ConnectionError(error.message)));
  socket.on("end", () => channel.fail(new ConnectionError("the other end closed the connection")));
  socket.on("close", () => {
    channel.fail(new ConnectionError("the connection is closed"));
    drained?.();
  });
  return channel;
}
