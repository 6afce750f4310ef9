/**
 * The run queue. One loop does all the deciding and all the calling of the layers' Python; whatever happens meanwhile,
 * such as a job's end or a tick of the clock, waits in its inbox. A step costs as much as the tasks that it touches.
 */
import { Level } from "../base/report.ts";
import type { Task } from "../graph/task.ts";
import { Announcer } from "./announcer.ts";
import type { Backend, Job, Notice } from "./backend.ts";
import type { RunContext } from "./context.ts";
import { explainDrift } from "./drift.ts";
import { Enforcement } from "./enforce.ts";
import { Inbox } from "./inbox.ts";
import { JobView } from "./job-view.ts";
import { LayerOracle } from "./oracle.ts";
import { createReadyQueue, type ReadyQueue } from "./ready.ts";
import type { Witness } from "./recorder.ts";
import { type Fate, Scene } from "./scene.ts";
import type { SceneGraph } from "./scene-graph.ts";
import { Slots } from "./slots.ts";
import { Stamps } from "./stamps.ts";

/** Says whether the machine is too busy for one more task. It never is while none runs. */
export interface Throttle {
  isHolding(running: number, threads: number): Promise<boolean>;
}

/** How far a run has been cut short, as `BuildCompleted` counts it: running tasks may finish, or are ended. */
export const Stop = { none: 0, drain: 1, abort: 2 } as const;
export type Stop = (typeof Stop)[keyof typeof Stop];

const Stage = { waiting: 0, queued: 1, started: 2, complete: 3 } as const;
const HELD_BACK_RETRY_MILLISECONDS = 200;

export class Dispatcher {
  readonly announcer: Announcer;
  readonly scene: Scene;
  readonly inbox = new Inbox();
  private stopping: Stop = Stop.none;
  private readonly stamps: Stamps;
  private readonly slots: Slots;
  private readonly ready: ReadyQueue;
  private readonly enforcement: Enforcement;
  private readonly stages: Uint8Array;
  private readonly unmet: Int32Array;
  /** The tasks that may have become ready, and those that wait for a running job with the same stamp. */
  private readonly woken: Task[];
  private readonly blocked: Task[] = [];

  constructor(
    private readonly context: RunContext,
    private readonly sceneGraph: SceneGraph,
    private readonly backend: Backend,
    private readonly throttle: Throttle,
    private readonly witness?: Witness,
  ) {
    const { tasks } = context.graph;
    this.stamps = new Stamps(context.hashes);
    this.slots = new Slots(context.configuration, tasks);
    this.ready = createReadyQueue(context, this.slots.threads);
    this.enforcement = new Enforcement(context);
    this.stages = new Uint8Array(tasks.length);
    this.unmet = Int32Array.from(tasks, (task) => task.depends.length);
    this.woken = tasks.filter((task) => task.depends.length === 0);
    const oracle = new LayerOracle(context, this.stamps);
    this.scene = new Scene(sceneGraph, tasks.length, oracle, (task) => this.woken.push(task));
    this.announcer = new Announcer(context, this.scene);
  }

  async run(): Promise<void> {
    await this.scene.advance();
    this.context.ui.report({ level: Level.note, text: "Executing Tasks" });
    for (;;) {
      await this.inbox.drain();
      if (!this.stopping && (await this.step())) continue;
      if (this.slots.used > 0) await this.inbox.arrival();
      else if (this.stopping || !this.scene.breakTie()) return;
    }
  }

  stop(how: Stop): void {
    if (how <= this.stopping) return;
    this.stopping = how;
    if (how === Stop.abort) this.backend.abort();
    this.inbox.post(() => this.announcer.draining(this.slots.used));
  }

  /** Does one piece of work. Returns false if there is none until something happens. */
  private async step(): Promise<boolean> {
    if (this.scene.hasWork) {
      await this.scene.advance();
      return true;
    }
    if (this.scene.isSettled) await this.announcer.sceneComplete();
    const task = this.context.options.setsceneOnly ? undefined : this.woken.pop();
    if (task) {
      await this.admit(task);
      return true;
    }
    if (this.slots.isFull || this.scene.ready.size + this.ready.size === 0) return false;
    if (await this.throttle.isHolding(this.slots.used, this.slots.threads)) {
      this.inbox.wakeAfter(HELD_BACK_RETRY_MILLISECONDS);
      return false;
    }
    return (await this.startSetscene()) || (await this.startTask());
  }

  /** Finishes on the spot a ready task that needs no worker, and queues any other. */
  private async admit(task: Task): Promise<void> {
    const fate = this.scene.fate(task);
    if (!fate || this.unmet[task.index] !== 0 || this.stages[task.index] !== Stage.waiting) return;
    if (fate === "covered") return this.skip(task, "covered");
    if (this.slots.isTaken(task)) return void this.blocked.push(task);
    if (this.stamps.isCurrent(task)) return this.skip(task, "existing");

    const isDry = this.context.options.dryRun || this.enforcement.isOn;
    const isEmpty = task.summary.noexec !== undefined;
    if (!isEmpty && this.enforcement.forbids(task)) return this.refuse(task);
    if (!isEmpty && !isDry) {
      this.stages[task.index] = Stage.queued;
      return this.ready.add(task);
    }
    await this.announcer.started({ task, setscene: false }, isEmpty);
    if (!isDry) this.stamps.write(task, false);
    await this.announcer.succeeded({ task, setscene: false });
    this.complete(task);
  }

  private async startTask(): Promise<boolean> {
    const task = this.ready.take(this.slots.hasRoom, this.slots.tasks);
    if (!task) return false;
    // While it was queued, a rehash may have reopened its fate, or a task with the same stamp may have done its work.
    if (this.scene.fate(task) !== "run" || this.slots.isTaken(task) || this.stamps.isCurrent(task)) {
      this.stages[task.index] = Stage.waiting;
      this.woken.push(task);
    } else {
      this.stages[task.index] = Stage.started;
      await this.launch({ task, setscene: false });
    }
    return true;
  }

  private async startSetscene(): Promise<boolean> {
    for (const task of this.scene.ready) {
      if (this.slots.isTaken(task) || this.scene.region(task).some((one) => this.slots.isTaken(one))) continue;
      const fate = this.fateWithoutRestoring(task);
      if (fate) this.scene.settle(task, fate);
      else await this.launch({ task, setscene: true });
      return true;
    }
    return false;
  }

  private fateWithoutRestoring(task: Task): Fate | undefined {
    const { options, graph } = this.context;
    if (options.force && graph.targets.includes(task)) return "run";
    if (this.stamps.isRestored(task) || this.stamps.isCurrent(task, new Map())) return "covered";
    return options.skipSetscene ? "run" : undefined;
  }

  private async launch(job: Job): Promise<void> {
    await this.announcer.started(job, false);
    if (job.setscene) this.scene.startRestoring(job.task);
    this.slots.occupy(job);
    this.witness?.started(job);
    const view = new JobView(this.context, job);
    const isDry = this.context.options.dryRun;
    const status = isDry ? Promise.resolve(0) : this.backend.run(job, (notice) => this.hear(notice, job, view));
    void status.then((code) => this.inbox.post(() => this.finish(job, code, view)));
  }

  /** What needs Python waits its turn. */
  private hear(notice: Notice, { task }: Job, view: JobView): void {
    if (notice.kind === "drift") this.inbox.post(() => explainDrift(this.context, task.variant, notice));
    else view.show(notice);
  }

  private async finish(job: Job, status: number, view: JobView): Promise<void> {
    const { task, setscene } = job;
    const wasAborted = status !== 0 && this.stopping === Stop.abort;
    view.close(wasAborted ? 0 : status);
    this.slots.vacate(job);
    this.witness?.ended(job, status, view);
    for (const waiting of this.blocked.splice(0)) this.woken.push(waiting);
    if (wasAborted) return;

    if (status === 0) await this.announcer.succeeded(job);
    else await this.announcer.failed(job, status < 0 ? 128 - status : status);
    if (setscene) {
      this.scene.settle(task, status === 0 ? "covered" : "run");
      if (status === 0 || !this.enforcement.forbids(task)) return;
      this.context.ui.report({ level: Level.error, text: `Task ${task.variant.head.pn}.${task.name}_setscene failed` });
      this.stop(Stop.drain);
    } else if (status === 0) {
      if (view.unihash) this.rehash(task, view.unihash);
      this.complete(task);
    } else if (!this.context.options.keepGoing) this.stop(Stop.drain);
  }

  private async refuse(task: Task): Promise<void> {
    const missing = [...this.sceneGraph.restorables.keys()].filter((one) => this.scene.fate(one) === "run");
    this.context.ui.report({ level: Level.error, text: this.enforcement.explain(task, missing) });
    this.stages[task.index] = Stage.started;
    await this.announcer.refused(task);
    if (!this.context.options.keepGoing) this.stop(Stop.drain);
  }

  private async skip(task: Task, reason: "covered" | "existing"): Promise<void> {
    await this.announcer.skipped(task, reason);
    this.complete(task);
  }

  private complete(task: Task): void {
    this.stages[task.index] = Stage.complete;
    this.ready.completed(task);
    this.witness?.completed(task);
    this.scene.releaseTwins(task);
    for (const later of task.dependents) {
      const unmet = (this.unmet[later.index] ?? 0) - 1;
      this.unmet[later.index] = unmet;
      if (unmet === 0) this.woken.push(later);
    }
  }

  private rehash(task: Task, unihash: string): void {
    const { hashes, ui } = this.context;
    if (unihash === hashes.unihash(task)) return;
    const equals = [task, ...this.scene.twinsWaitingFor(task)];
    const changed = new Set<Task>();
    for (const one of equals) {
      const text = `Task ${one.id} unihash changed to ${unihash}`;
      ui.report({ level: Level.verbose, text, domain: "BitBake.RunQueue.HashEquiv" });
      for (const later of hashes.rehash(one, unihash, (other) => this.scene.isCommitted(other))) changed.add(later);
    }
    this.backend.rehashed([...equals, ...changed]);
    this.scene.reconsider(
      [...changed].filter((one) => !equals.includes(one) && this.stages[one.index] === Stage.waiting),
      (one) => this.stages[one.index] === Stage.complete,
    );
  }
}
