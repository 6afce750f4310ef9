/** Runs tasks on this machine. Nothing is started until a task needs it, so a build with nothing to do pays nothing. */
import { UserError } from "../base/errors.ts";
import { Level } from "../base/report.ts";
import { words } from "../base/text.ts";
import type { Task } from "../graph/task.ts";
import { filterEnvironment } from "../metadata/environment.ts";
import { pythonRuntime } from "../python/runtime.ts";
import { startEngineServer } from "../session/server.ts";
import { type Backend, isFakeroot, type Job, jobName, type Notice } from "./backend.ts";
import { configurationOf, type RunContext } from "./context.ts";
import { Jobserver } from "./jobserver.ts";
import type { SceneGraph } from "./scene-graph.ts";
import { hashRows, taskTable } from "./table.ts";
import { Zygote } from "./zygote.ts";

interface Worker {
  zygote: Zygote;
  /** The tasks whose present hashes it has not been sent. */
  outdated: Set<Task>;
}

export class LocalBackend implements Backend {
  /** Under `null` the one for ordinary tasks, and under its name each multiconfig's for fakeroot tasks. */
  private readonly workers = new Map<string | null, Worker>();
  private server?: ReturnType<typeof startEngineServer>;
  private readonly jobserver: Jobserver;
  private isAborted = false;

  constructor(
    private readonly context: RunContext,
    private readonly scene: SceneGraph,
    /** Called when a worker is lost, after that has been reported. */
    private readonly onLoss: () => void,
  ) {
    this.jobserver = new Jobserver(context.configuration);
  }

  async run(job: Job, listen: (notice: Notice) => void): Promise<number> {
    if (this.isAborted) return 1;
    try {
      const request = this.describe(job);
      const { zygote, outdated } = this.worker(request.fakeroot ? job.task.variant.file.mc : null);
      if (outdated.size > 0) {
        const { hashes } = this.context;
        zygote.send({ kind: "hashes", rows: hashRows(outdated, hashes), state: hashes.exportState() });
        outdated.clear();
      }
      return await zygote.run(request, listen);
    } catch (error) {
      listen({ kind: "log", level: Level.error, text: (error as Error).message });
      return 1;
    }
  }

  rehashed(tasks: readonly Task[]): void {
    for (const { outdated } of this.workers.values()) for (const task of tasks) outdated.add(task);
  }

  abort(): void {
    this.isAborted = true;
    for (const { zygote } of this.workers.values()) zygote.abort();
  }

  async close(): Promise<void> {
    await Promise.all([...this.workers.values()].map(({ zygote }) => zygote.close()));
    this.server?.close();
    this.jobserver.close();
  }

  private describe(job: Job) {
    const { id, file, head, body } = job.task.variant;
    const name = jobName(job);
    const fakeroot = isFakeroot(job);
    const ownUmask = body.tasks[name]?.umask;
    return {
      task: job.task.index,
      setscene: job.setscene,
      name,
      fn: id,
      file,
      variant: head.variant,
      events: this.context.options.events?.classes ?? [],
      limitedDeps: this.context.options.limitedDeps ?? false,
      fakeroot,
      umask: ownUmask
        ? parseUmask(`${name}[umask]`, ownUmask)
        : parseUmask("BB_DEFAULT_UMASK", this.context.configuration.getVar("BB_DEFAULT_UMASK")),
      environment: fakeroot
        ? parseAssignments("FAKEROOTENV", body.fakerootEnv)
        : parseAssignments("FAKEROOTNOENV", body.fakerootNoEnv),
      folders: fakeroot ? words(body.fakerootDirs) : [],
    };
  }

  private worker(fakerootMc: string | null): Worker {
    const known = this.workers.get(fakerootMc);
    if (known) return known;
    const { workspace, configuration, graph, hashes, options, ui } = this.context;
    const { settings } = workspace;
    const wrapper = fakerootMc === null ? { command: [], environment: {} } : this.fakerootWrapper(fakerootMc);
    const title = fakerootMc === null ? "Worker" : "Fakeroot";
    const jobserver = this.jobserver.open();
    this.server ??= startEngineServer();
    const zygote = new Zygote({
      title,
      command: [...wrapper.command, ...pythonRuntime().bootstrap("bb._worker.zygote")],
      cwd: configuration.getVar("TOPDIR") ?? settings.cwd,
      environment: { ...filterEnvironment(settings.environment), ...wrapper.environment },
      report: ui.report,
      onDeath: this.onLoss,
    });
    zygote.send({
      kind: "configure",
      title,
      socket: this.server.socket,
      settings: { ...settings, tracking: false },
      verbose: options.verbose,
      jobserver,
      variables: Object.fromEntries(["BUILDNAME", "DATE", "TIME"].map((name) => [name, configuration.getVar(name)])),
      table: taskTable(graph, this.scene, hashes),
    });
    const worker = { zygote, outdated: new Set(graph.tasks) };
    this.workers.set(fakerootMc, worker);
    return worker;
  }

  private fakerootWrapper(mc: string) {
    const configuration = configurationOf(this.context.workspace, mc);
    const command = splitCommand(configuration.getVar("FAKEROOTCMD") ?? "");
    const [program] = command;
    if (!program) throw new UserError("The task is marked fakeroot, but FAKEROOTCMD is not set");
    if (!Bun.which(program, { PATH: this.context.workspace.settings.environment.PATH })) {
      throw new UserError(`Failed to spawn fakeroot worker: FAKEROOTCMD names ${program}, which is not a program`);
    }
    return { command, environment: parseAssignments("FAKEROOTBASEENV", configuration.getVar("FAKEROOTBASEENV")) };
  }
}

function parseUmask(name: string, text: string | null): number | null {
  if (!text) return null;
  const digits = /^\s*(?:0o)?([0-7]+)\s*$/.exec(text)?.[1];
  if (!digits) throw new UserError(`Invalid ${name} '${text}': expected an octal number such as 022`);
  return Number.parseInt(digits, 8);
}

function parseAssignments(name: string, text: string | null): Record<string, string> {
  const pairs = words(text).map((word) => {
    const at = word.indexOf("=");
    if (at < 1) throw new UserError(`Invalid entry '${word}' in ${name}: expected NAME=VALUE`);
    return [word.slice(0, at), word.slice(at + 1)];
  });
  return Object.fromEntries(pairs);
}

/** Splits at white space outside quotes. Nothing is expanded. */
function splitCommand(text: string): string[] {
  const parts = text.match(/(?:'[^']*'|"[^"]*"|\\.|[^\s'"\\])+/g) ?? [];
  return parts.map((part) => part.replace(/'([^']*)'|"([^"]*)"|\\(.)/g, "$1$2$3"));
}
