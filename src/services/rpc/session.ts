/** The server's side of one connection. */
import { Level, type Report } from "../../base/report.ts";
import { type Channel, ConnectionError, isObject, Refusal } from "./channel.ts";
import { Request } from "./request.ts";

const MAX_HEADERS = 100;
const STREAM_END = "END";

/** A handler's answer that turns the connection to bare lines, each with one line in reply, until `END`. */
export class Stream {
  /** `answer` gets all the lines that are waiting, so that a batch costs one transaction or one trip upstream. */
  constructor(readonly answer: (lines: string[]) => string[] | Promise<string[]>) {}
}

export type Handlers = Record<string, (request: Request) => unknown>;

export interface Service {
  /** The line that clients open with. */
  readonly protocol: string;
  /** Makes the handlers of one connection, by the name of their request. */
  connect(): Handlers;
  /** Learns that `count` requests took this long in all. */
  measure?(seconds: number, count: number): void;
  close(): void;
}

async function greet(channel: Channel, protocol: string): Promise<void> {
  if ((await channel.receive()).trim() !== protocol) throw new Refusal(`This server speaks ${protocol}`);
  let wantsHeaders = false;
  for (let count = 0, header = await channel.receive(); header; header = await channel.receive()) {
    if (++count > MAX_HEADERS) throw new Refusal(`There are over ${MAX_HEADERS} headers`);
    wantsHeaders ||= /^needs-headers:\s*true\s*$/i.test(header);
  }
  if (wantsHeaders) await channel.send([""]);
}

async function runStream(channel: Channel, stream: Stream, service: Service): Promise<void> {
  const isEnd = (line: string) => line === STREAM_END || line === "";
  await channel.sendMessage("ok");
  for (let ended = false; !ended; ) {
    const lines = await channel.receiveBatch(isEnd);
    ended = isEnd(lines.at(-1) ?? "");
    if (ended) lines.pop();
    const start = performance.now();
    const replies = await stream.answer(lines);
    service.measure?.((performance.now() - start) / 1000, lines.length);
    await channel.send(ended ? [...replies, "ok"] : replies);
  }
}

/** Serves a client until it leaves or is refused. Whatever it sends, only its own connection is affected. */
export async function runSession(channel: Channel, service: Service, report: Report): Promise<void> {
  try {
    await greet(channel, service.protocol);
    const handlers: Handlers = { ping: () => ({ alive: true }), ...service.connect() };
    for (;;) {
      const message = await channel.receiveMessage();
      if (message === null) return;
      if (!isObject(message)) throw new Refusal("A request is a JSON object");
      const [name = ""] = Object.keys(message);
      if (!Object.hasOwn(handlers, name)) throw new Refusal(`This server takes no request "${name.slice(0, 60)}"`);
      const start = performance.now();
      const reply = await handlers[name]?.(new Request(message[name]));
      if (reply instanceof Stream) {
        await runStream(channel, reply, service);
      } else {
        service.measure?.((performance.now() - start) / 1000, 1);
        await channel.sendMessage(reply);
      }
    }
  } catch (error) {
    if (error instanceof ConnectionError) return;
    const message = error instanceof Error ? error.message : String(error);
    report({ level: error instanceof Refusal ? Level.note : Level.warning, text: `Refused a client: ${message}` });
    void channel.sendMessage({ "invoke-error": { message } });
  } finally {
    channel.close();
  }
}
