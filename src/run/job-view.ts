import { existsSync } from "node:fs";
import { constants } from "node:os";
import { isatty } from "node:tty";
import { Level } from "../base/report.ts";
import type { RunningTask } from "../ui/board.ts";
import { type Job, jobId, jobName, type Notice, type Usage } from "./backend.ts";
import type { RunContext } from "./context.ts";
import { quoteLog } from "./logs.ts";

/** Shows the user what one running job says. */
export class JobView {
  /** The hash of an earlier task whose output, the job found, equals its own. */
  unihash?: string;
  usage?: Usage;
  /** The log of a job that has failed. */
  log?: string;
  private readonly row: RunningTask;
  private recipe: string;

  constructor(
    private readonly context: RunContext,
    private readonly job: Job,
  ) {
    this.recipe = job.task.variant.head.pn;
    this.row = { title: this.title(), pid: 0, startedAt: Date.now() };
  }

  show(notice: Notice): void {
    const { ui } = this.context;
    switch (notice.kind) {
      case "spawned":
        this.row.pid = notice.pid;
        ui.board.running.set(jobId(this.job), this.row);
        break;
      case "started":
        this.recipe = notice.recipe ?? this.recipe;
        this.row.title = this.title();
        this.narrate("Started");
        break;
      case "log": {
        const { level, text, domain } = notice;
        ui.report({ level, text, domain, source: level === Level.plain ? undefined : this.row.title });
        break;
      }
      case "progress":
        Object.assign(this.row, { progress: notice.progress, rate: notice.rate });
        break;
      case "succeeded":
        this.narrate("Succeeded");
        break;
      case "failed":
        this.log = notice.log && existsSync(notice.log) ? notice.log : undefined;
        this.showFailure(this.log, notice.explained);
        break;
      case "usage":
        this.usage = notice;
        break;
      case "event":
        this.context.options.events?.receive(notice.pickled);
        break;
      case "unihash":
        if (notice.task === this.job.task.id) this.unihash = notice.unihash;
        break;
      case "terminal":
        void this.lendTerminal(notice);
        break;
    }
  }

  close(status: number): void {
    const { ui } = this.context;
    ui.board.running.delete(jobId(this.job));
    if (status >= 0) return;
    const signal = Object.entries(constants.signals).find(([, number]) => number === -status)?.[0] ?? -status;
    const hint = signal === "SIGKILL" ? "; the machine may have run out of memory" : "";
    const text = `The task's process was killed by ${signal}${hint}`;
    ui.report({ level: this.job.setscene ? Level.warning : Level.error, text, source: this.row.title });
  }

  private title(): string {
    const { mc } = this.job.task.variant.file;
    return `${mc ? `mc:${mc}:` : ""}${this.recipe} ${jobName(this.job)}`;
  }

  private narrate(what: string): void {
    this.context.ui.narrate(`recipe ${this.recipe}: task ${jobName(this.job)}: ${what}`);
  }

  private showFailure(log: string | undefined, explained: boolean): void {
    const { ui, configuration } = this.context;
    if (this.job.setscene) {
      if (log) ui.report({ level: Level.warning, text: `Logfile for failed setscene task is ${log}` });
      return;
    }
    ui.taskFailed(jobId(this.job), log);
    if (log) ui.report({ level: Level.error, text: `Logfile of failure stored in: ${log}` });
    if (log && !explained && configuration.getVar("BBINCLUDELOGS")) {
      ui.print(quoteLog(log, Number(configuration.getVar("BBINCLUDELOGS_LINES"))));
    }
    this.narrate("Failed");
  }

  /** The command is the layers' own shell text. It is retried because what it attaches to may not be up yet. */
  private async lendTerminal({ command, text, tries, delay }: Notice & { kind: "terminal" }): Promise<void> {
    const { ui, workspace } = this.context;
    for (let left = isatty(0) && isatty(1) ? tries : 0; left > 0; left--) {
      ui.print(`Trying to run: ${command}`);
      const env = workspace.settings.environment;
      const run = () => Bun.spawn(["/bin/sh", "-c", command], { env, stdio: ["inherit", "inherit", "inherit"] }).exited;
      if ((await ui.suspend(run)) === 0) return;
      await Bun.sleep(delay * 1000);
    }
    ui.report({ level: Level.warning, text });
  }
}
