/** The client's side: for `bitbake-hashclient`, and for a server that has an upstream. */
import { connect } from "node:net";
import { type Address, parseAddress } from "./address.ts";
import { Channel, ConnectionError, isObject, Refusal, socketChannel } from "./channel.ts";

const STREAM_WINDOW = 2048;

function webSocketChannel(url: string): Channel {
  const { HTTPS_PROXY, https_proxy, SSL_CERT_FILE } = process.env;
  const socket = new WebSocket(url, {
    proxy: (url.startsWith("wss:") && (https_proxy || HTTPS_PROXY)) || undefined,
    tls: SSL_CERT_FILE ? { ca: Bun.file(SSL_CERT_FILE) } : undefined,
  });
  const early: string[] = [];
  const channel = new Channel({
    framed: true,
    write(lines) {
      for (const line of lines) socket.readyState === WebSocket.CONNECTING ? early.push(line) : socket.send(line);
      return undefined;
    },
    close: () => socket.close(),
  });
  socket.onopen = () => channel.send(early.splice(0));
  socket.onmessage = ({ data }) => channel.deliver([String(data)]);
  socket.onclose = ({ reason }) => channel.fail(new ConnectionError(reason || "the connection is closed"));
  return channel;
}

function open(address: Address): Channel {
  if (address.kind === "websocket") return webSocketChannel(address.url);
  return socketChannel(
    connect(address.kind === "unix" ? { path: address.path } : { host: address.host, port: address.port }),
  );
}

function checked(reply: unknown): unknown {
  if (isObject(reply) && isObject(reply["invoke-error"])) throw new Refusal(String(reply["invoke-error"].message));
  return reply;
}

export interface ClientOptions {
  /** The requests that open each connection. */
  login?: readonly object[];
  /** How long to wait for a reply. */
  patienceMilliseconds?: number;
}

/** BitBake's clients wait 30 seconds for a server, which must give up on its upstream before that. */
const UPSTREAM_PATIENCE_MILLISECONDS = 12_000;

/** Connects on first use, and again after a failure. Calls may overlap; they take turns. */
export class Client {
  private readonly target: Address;
  private channel: Channel | undefined;
  private streaming: string | undefined;
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    readonly address: string,
    private readonly protocol: string,
    private readonly options: ClientOptions = {},
  ) {
    this.target = parseAddress(address);
  }

  call<Reply>(name: string, fields: object | null = {}): Promise<Reply> {
    return this.exchange(undefined, async (channel) => (await this.ask(channel, { [name]: fields })) as Reply);
  }

  /** Sends lines to a streaming request, such as `get-stream`, and returns the reply to each. */
  async stream(name: string, lines: readonly string[]): Promise<string[]> {
    const replies: string[] = [];
    for (let at = 0; at < lines.length; at += STREAM_WINDOW) {
      const window = lines.slice(at, at + STREAM_WINDOW);
      const answers = await this.exchange(name, async (channel) => {
        void channel.send(window);
        const received: string[] = [];
        while (received.length < window.length) {
          const line = await channel.receive();
          if (line.startsWith('{"invoke-error"')) checked(JSON.parse(line));
          received.push(line);
        }
        return received;
      });
      replies.push(...answers);
    }
    return replies;
  }

  close(): void {
    this.channel?.close();
    this.channel = this.streaming = undefined;
  }

  private async ask(channel: Channel, message: object): Promise<unknown> {
    void channel.sendMessage(message);
    return checked(await channel.receiveMessage());
  }

  private exchange<Result>(stream: string | undefined, work: (channel: Channel) => Promise<Result>): Promise<Result> {
    const result = this.turn.then(async () => {
      const wasOpen = this.channel !== undefined;
      try {
        return await this.attempt(stream, work);
      } catch (error) {
        // A connection that has been idle may have been dropped, which says nothing about the server.
        if (wasOpen && error instanceof ConnectionError) return this.attempt(stream, work);
        throw error;
      }
    });
    this.turn = result.catch(() => {});
    return result;
  }

  private async attempt<Result>(
    stream: string | undefined,
    work: (channel: Channel) => Promise<Result>,
  ): Promise<Result> {
    const isNew = !this.channel;
    this.channel ??= open(this.target);
    const { channel } = this;
    const { login = [], patienceMilliseconds = UPSTREAM_PATIENCE_MILLISECONDS } = this.options;
    const timer = setTimeout(() => channel.fail(new ConnectionError("no reply in time")), patienceMilliseconds);
    try {
      if (isNew) {
        void channel.send([this.protocol, "needs-headers: false", ""]);
        for (const message of login) await this.ask(channel, message);
      }
      if (this.streaming !== stream) {
        if (this.streaming) {
          void channel.send(["END"]);
          await channel.receive();
        }
        if (stream) await this.ask(channel, { [stream]: null });
        this.streaming = stream;
      }
      return await work(channel);
    } catch (error) {
      this.close();
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }
}
