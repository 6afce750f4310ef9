/** Keeps the record of a run, and what its tasks cost. A record that cannot be written never stops a build. */
import { Level, type Message } from "../base/report.ts";
import type { Task } from "../graph/task.ts";
import { type Entry, RECORD_VERSION, recordFolder } from "../record/log.ts";
import { RecordWriter } from "../record/writer.ts";
import { type Job, jobId, jobName, type Usage } from "./backend.ts";
import { type RunContext, threadsOf } from "./context.ts";
import { Costs } from "./costs.ts";
import { logTail } from "./logs.ts";
import { Machine } from "./machine.ts";

const LOGGED_LINES = 50;
const SAMPLE_MILLISECONDS = 1000;

/** The last job of the longest chain that leads to a task, and that chain's seconds. */
interface Chain {
  job?: number;
  seconds: number;
}

/** What the run queue tells of its work. */
export interface Witness {
  started(job: Job): void;
  ended(job: Job, status: number, details: { usage?: Usage; log?: string }): void;
  /** Whether or not it ran. Its dependencies have all completed. */
  completed(task: Task): void;
}

export class Recorder implements Witness, Disposable {
  private writer?: RecordWriter;
  private readonly began = performance.now();
  private readonly running = new Map<Job, { job: number; lane: number; at: number; before: number }>();
  private readonly chains = new Map<Task, Chain>();
  private readonly costs: Costs;
  private readonly timer: Timer;
  private machine?: Machine;
  private stalls?: { at: number; totals: (number | undefined)[] };
  private jobs = 0;

  constructor(private readonly context: RunContext) {
    const { configuration, workspace, graph, ui } = context;
    const time = new Date();
    this.costs = new Costs(configuration);
    this.attempt(() => {
      this.writer = new RecordWriter(recordFolder(configuration.getVar("TOPDIR") ?? workspace.settings.cwd), time);
    });
    const sizes = { threads: threadsOf(configuration), tasks: graph.tasks.length };
    this.write({
      type: "run",
      version: RECORD_VERSION,
      time: time.toISOString(),
      targets: graph.targetNames,
      ...sizes,
    });
    ui.listen((message) => this.remark(message));
    this.timer = setInterval(() => this.sample(), SAMPLE_MILLISECONDS).unref();
  }

  started(job: Job): void {
    if (!this.stalls) this.sample();
    const { task, setscene } = job;
    const taken = new Set([...this.running.values()].map(({ lane }) => lane));
    let lane = 0;
    while (taken.has(lane)) lane++;
    const chain = setscene ? { seconds: 0 } : this.chainBefore(task);
    const own = { job: this.jobs++, lane, at: this.now() };
    this.running.set(job, { ...own, before: chain.seconds });
    const { file, head } = task.variant;
    const recipe = file.mc ? `mc:${file.mc}:${head.pn}` : head.pn;
    this.write({ type: "start", ...own, id: jobId(job), recipe, task: jobName(job), setscene, after: chain.job });
  }

  ended(job: Job, status: number, { usage, log }: { usage?: Usage; log?: string }): void {
    const own = this.running.get(job);
    if (!own) return;
    this.running.delete(job);
    const at = this.now();
    this.chains.set(job.task, { job: own.job, seconds: own.before + at - own.at });
    if (usage && !job.setscene) this.costs.note(job.task, { seconds: at - own.at, memory: usage.memory }, status === 0);
    const { cpu, memory } = usage ?? {};
    this.write({ type: "end", at, job: own.job, status, cpu, memory, log: log && logTail(log, LOGGED_LINES) });
  }

  completed(task: Task): void {
    if (this.jobs > 0 && !this.chains.has(task)) this.chains.set(task, this.chainBefore(task));
  }

  finish({ skipped, failed }: { skipped: number; failed: number }, scene: { covered: number; run: number }): void {
    const setscene = { covered: scene.covered, missed: scene.run };
    this.write({ type: "finish", at: this.now(), skipped, failed, setscene });
  }

  [Symbol.dispose](): void {
    clearInterval(this.timer);
    this.attempt(() => this.writer?.close());
    this.writer = undefined;
    this.attempt(() => this.costs.save());
  }

  private chainBefore(task: Task): Chain {
    let longest: Chain = { seconds: 0 };
    for (const earlier of task.depends) {
      const chain = this.chains.get(earlier);
      if (chain && chain.seconds > longest.seconds) longest = chain;
    }
    return longest;
  }

  private remark({ level, text, source }: Message): void {
    if (level < Level.warnonce) return;
    const severity = level < Level.erroronce ? "warning" : "error";
    this.write({ type: "message", at: this.now(), level: severity, text: source ? `${source}: ${text}` : text });
  }

  private sample(): void {
    this.machine ??= new Machine();
    const [last, at] = [this.stalls, this.now()];
    const totals = (["cpu", "io", "memory"] as const).map((resource) => this.machine?.stalled(resource));
    if (last && at - last.at < SAMPLE_MILLISECONDS / 2000) return;
    this.stalls = { at, totals };
    if (!last) return;
    const [cpu, io, memory] = totals.map((total, index) =>
      total === undefined ? undefined : Math.round((total - (last.totals[index] ?? 0)) / (at - last.at)),
    );
    this.write({ type: "sample", at, pressure: { cpu, io, memory }, heldBack: this.context.ui.board.heldBack });
  }

  private now(): number {
    return Math.round(performance.now() - this.began) / 1000;
  }

  private write(entry: Entry): void {
    this.attempt(() => this.writer?.write(entry));
  }

  private attempt(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.writer = undefined;
      const text = `Cannot keep the record of this run: ${(error as Error).message}`;
      this.context.ui.report({ level: Level.warning, text });
    }
  }
}
