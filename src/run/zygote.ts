/** A Python process that has parsed the configuration and forks for each task. See bb/_worker/zygote.py. */
import { Level, type Report } from "../base/report.ts";
import type { Notice } from "./backend.ts";

export interface ZygoteOptions {
  title: string;
  command: string[];
  cwd: string;
  environment: Record<string, string>;
  report: Report;
  /** Called if the process ends without having been told to. */
  onDeath(): void;
}

interface Pending {
  listen(notice: Notice): void;
  resolve(status: number): void;
  pid?: number;
}

type Reply = [job: number | null, notice: Notice | { kind: "exited"; status: number }];

export class Zygote {
  private readonly process: Bun.Subprocess<"pipe", "pipe", "inherit">;
  private readonly pending = new Map<number, Pending>();
  private readonly ended: Promise<void>;
  private jobs = 0;
  private isOpen = true;

  constructor(private readonly options: ZygoteOptions) {
    // A session of its own keeps the terminal's Ctrl-C from it: what that means is for the scheduler to say.
    this.process = Bun.spawn(options.command, {
      cwd: options.cwd,
      env: options.environment,
      stdio: ["pipe", "pipe", "inherit"],
      detached: true,
    });
    this.ended = this.listen();
  }

  send(request: object): void {
    if (!this.isOpen) return;
    // A write fails only if the process has died, which `listen` finds out and reports.
    void ignoringFailure(async () => {
      await Promise.all([this.process.stdin.write(`${JSON.stringify(request)}\n`), this.process.stdin.flush()]);
    });
  }

  run(request: object, listen: Pending["listen"]): Promise<number> {
    if (!this.isOpen) return Promise.resolve(1);
    const job = this.jobs++;
    this.send({ kind: "run", job, ...request });
    return new Promise((resolve) => this.pending.set(job, { listen, resolve }));
  }

  /** The end of its input makes the zygote end every process below it, just as when this process is killed. */
  abort(): void {
    if (this.isOpen) void ignoringFailure(async () => void (await this.process.stdin.end()));
    this.isOpen = false;
  }

  close(): Promise<void> {
    if (this.pending.size === 0) this.send({ kind: "quit" });
    this.abort();
    return this.ended;
  }

  private async listen(): Promise<void> {
    let unread = "";
    for await (const text of this.process.stdout.pipeThrough(new TextDecoderStream())) {
      const lines = (unread + text).split("\n");
      unread = lines.pop() ?? "";
      for (const line of lines) this.receive(line);
    }
    await this.process.exited;
    if (this.isOpen) this.reportDeath();
    for (const { resolve } of this.pending.values()) resolve(1);
  }

  private receive(line: string): void {
    const { report, title } = this.options;
    // Only what wraps Python, such as FAKEROOTCMD, can write anything else here.
    if (!/^\[(\d+|null),\{/.test(line)) {
      report({ level: Level.warning, text: line, source: title });
      return;
    }
    const [job, notice] = JSON.parse(line) as Reply;
    const pending = this.pending.get(job ?? -1);
    if (notice.kind === "exited") {
      this.pending.delete(job ?? -1);
      pending?.resolve(notice.status);
    } else if (pending) {
      if (notice.kind === "spawned") pending.pid = notice.pid;
      pending.listen(notice);
    } else if (notice.kind === "log" && notice.level >= Level.erroronce) {
      // Anything milder comes from parsing the configuration, which has been reported once already.
      report(notice);
    }
  }

  private reportDeath(): void {
    const { pid, signalCode, exitCode } = this.process;
    this.isOpen = false;
    const text = `${this.options.title} process (${pid}) exited unexpectedly (${signalCode ?? exitCode}), shutting down...`;
    this.options.report({ level: Level.error, text });
    for (const task of this.pending.values()) {
      void ignoringFailure(async () => void (task.pid && process.kill(-task.pid, "SIGKILL")));
    }
    this.options.onDeath();
  }
}

function ignoringFailure(action: () => Promise<void>): Promise<void> {
  return action().catch(() => {});
}
