/** `bunbake internal resident`: the resident server's process. Its working folder is the build folder. */
import { createHash, randomBytes, timingSafeEqual } from "node:crypto";
import { once } from "node:events";
import { renameSync, rmSync, statSync } from "node:fs";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { writeAtomically } from "../../base/files.ts";
import { selfCommand } from "../../base/self.ts";
import { writeFully } from "../../ui/screen.ts";
import { socketOf } from "./entry.ts";
import { type Address, type DaemonPlan, type Line, type Request, receive, send, tokenFile } from "./protocol.ts";

const TICK_MILLISECONDS = 250;
const GREETING_MILLISECONDS = 10_000;
/** The command that starts a server needs a moment to connect to it. */
const LEAST_IDLE_SECONDS = 1;
/** An observer that does not read is dropped once this much waits for it. */
const LONGEST_BACKLOG = 16 << 20;

const digest = (text: unknown) => createHash("sha256").update(String(text)).digest();

class Resident {
  readonly #observers = new Set<Socket>();
  /** The connections of commands that are under way. */
  readonly #busy = new Set<Socket>();
  readonly #children = new Set<Bun.Subprocess>();
  readonly #token: string;
  #activeAt = Date.now();
  #address?: string;
  #tokenFile?: string;
  #inode?: number;

  constructor(private readonly plan: DaemonPlan) {
    this.#token = plan.token ?? randomBytes(32).toString("hex");
  }

  async start(): Promise<Line> {
    if (this.plan.bind) await this.#listenOnPort(this.plan.bind);
    const draft = `bunbake.sock.${process.pid}`;
    const mask = process.umask(0o177);
    await once(createServer((socket) => this.#serve(socket, true)).listen(draft), "listening");
    process.umask(mask);
    this.#inode = statSync(draft).ino;
    renameSync(draft, socketOf(this.plan.topdir));
    for (const signal of ["SIGTERM", "SIGINT", "SIGHUP"]) process.on(signal, () => this.#stop());
    setInterval(() => this.#tick(), TICK_MILLISECONDS);
    return { accepted: { address: this.#address } };
  }

  async #listenOnPort({ host, port }: Address): Promise<void> {
    const server = createServer((socket) => this.#serve(socket, false)).listen(port, host);
    await once(server, "listening");
    const bound = (server.address() as AddressInfo).port;
    this.#address = `${host}:${bound}`;
    this.#tokenFile = tokenFile(bound);
    if (this.#tokenFile) writeAtomically(this.#tokenFile, this.#token, 0o600);
  }

  #ownsSocket(): boolean {
    return statSync(socketOf(this.plan.topdir), { throwIfNoEntry: false })?.ino === this.#inode;
  }

  /** It also ends when its folder is deleted, or another server has taken its place. */
  #tick(): void {
    const { seconds } = this.plan;
    if (this.#busy.size > 0) this.#activeAt = Date.now();
    const isIdle = seconds >= 0 && Date.now() - this.#activeAt > Math.max(seconds, LEAST_IDLE_SECONDS) * 1000;
    if (isIdle || !this.#ownsSocket()) void this.#stop();
  }

  async #stop(): Promise<never> {
    if (this.#ownsSocket()) rmSync(socketOf(this.plan.topdir), { force: true });
    if (this.#tokenFile) rmSync(this.#tokenFile, { force: true });
    for (const child of this.#children) child.kill("SIGTERM");
    const ended = [...this.#children].map((child) => child.exited);
    this.#children.clear();
    await Promise.all([...ended, Bun.sleep(TICK_MILLISECONDS / 5)]);
    process.exit(0);
  }

  #serve(socket: Socket, isOwner: boolean): void {
    const timer = setTimeout(() => socket.destroy(), GREETING_MILLISECONDS);
    let next = (request: Request & Line) => {
      next = () => {};
      if (!isOwner && !timingSafeEqual(digest(request.token), digest(this.#token))) {
        send(socket, { refused: "it needs its secret, in --token or BBTOKEN" });
        socket.end();
        return;
      }
      clearTimeout(timer);
      send(socket, { accepted: { address: this.#address } });
      next = this.#accept(socket, request) ?? next;
    };
    receive<Request & Line>(socket, (line) => next(line));
    socket.on("close", () => this.#busy.delete(socket) || this.#observers.delete(socket));
  }

  /** Returns what handles the connection's further lines. */
  #accept(socket: Socket, request: Request): ((line: Line) => void) | undefined {
    const { kind, seconds } = request;
    if (seconds) [this.plan.seconds, this.#activeAt] = [seconds, Date.now()];
    if (kind === "publish" || kind === "run") this.#busy.add(socket);
    if (kind === "run") return this.#run(socket, request);
    if (kind === "publish") return (line) => this.#broadcast(line);
    if (kind === "observe") this.#observers.add(socket);
    else if (kind === "stop") void this.#stop();
    else socket.end();
    return undefined;
  }

  #broadcast({ message }: Line): void {
    for (const observer of this.#observers) {
      if (observer.writableLength > LONGEST_BACKLOG) observer.destroy();
      else send(observer, { message });
    }
  }

  #run(socket: Socket, { args = [], environment }: Request): (line: Line) => void {
    // The last of a repeated option counts, and an empty one keeps the command here.
    const end = args.includes("--") ? args.indexOf("--") : args.length;
    const child = Bun.spawn([...selfCommand(), "bitbake", ...args.toSpliced(end, 0, "--remote-server=", "--token=")], {
      env: { ...process.env, ...environment },
      stdio: ["ignore", "pipe", "pipe"],
    });
    this.#children.add(child);
    const relay = async (stream: "stdout" | "stderr") => {
      for await (const text of child[stream].pipeThrough(new TextDecoderStream())) send(socket, { [stream]: text });
    };
    void Promise.all([child.exited, relay("stdout"), relay("stderr")]).then(([status]) => {
      this.#children.delete(child);
      send(socket, { status });
      socket.end();
    });
    socket.on("close", () => child.kill("SIGTERM"));
    return (line) => line.interrupt && child.kill("SIGINT");
  }
}

export async function residentMain(): Promise<void> {
  const answer = await new Resident(await Bun.stdin.json())
    .start()
    .catch((error): Line => ({ refused: error.message }));
  writeFully(1, JSON.stringify(answer));
  if (answer.refused) process.exit(1);
}
