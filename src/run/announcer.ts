/** Keeps the run's counts, and tells the user and the layers' handlers what the run queue does. */
import { Level } from "../base/report.ts";
import type { Task } from "../graph/task.ts";
import { isFakeroot, type Job, jobId } from "./backend.ts";
import type { RunContext } from "./context.ts";
import { fakerootComplaints } from "./logs.ts";
import type { Scene } from "./scene.ts";

export class Announcer {
  readonly counts = { completed: 0, skipped: 0, failed: 0, active: 0, setscene_active: 0 };
  private readonly listened = new Map<string, boolean>();
  private isSceneComplete = false;

  constructor(
    private readonly context: RunContext,
    private readonly scene: Scene,
  ) {}

  async started(job: Job, noexec: boolean): Promise<void> {
    await this.fireFor(job, "TaskStarted", { noexec });
    this.counts[job.setscene ? "setscene_active" : "active"]++;
    const { started, total, setsceneStarted, setsceneTotal } = this.updateBoard();
    const place = job.setscene ? `${setsceneStarted} of ${setsceneTotal}` : `${started} of ${total}`;
    const kind = job.setscene ? "setscene task" : noexec ? "noexec task" : "task";
    this.context.ui.narrate(`Running ${kind} ${place} (${jobId(job)})`);
  }

  async succeeded(job: Job): Promise<void> {
    this.counts[job.setscene ? "setscene_active" : "active"]--;
    if (!job.setscene) this.counts.completed++;
    await this.fireFor(job, "TaskCompleted", {});
  }

  async failed(job: Job, exitcode: number | string): Promise<void> {
    const { ui } = this.context;
    const outcome = `(${jobId(job)}) failed with exit code '${exitcode}'`;
    this.counts[job.setscene ? "setscene_active" : "active"]--;
    if (job.setscene) {
      ui.report({ level: Level.warning, text: `Setscene task ${outcome} - real task will be run instead` });
      return this.fireFor(job, "TaskFailed", { exitcode });
    }
    this.counts.failed++;
    const complaints = isFakeroot(job) ? fakerootComplaints(job.task.variant.body.fakerootLogs) : null;
    ui.taskFailed(jobId(job));
    ui.report({ level: Level.error, text: `Task ${outcome}${complaints ? ` \nPseudo log:\n${complaints}` : ""}` });
    await this.fireFor(job, "TaskFailed", { exitcode, fakeroot_log: complaints });
  }

  /** A task that `BB_SETSCENE_ENFORCE` does not let start. */
  refused(task: Task): Promise<void> {
    this.counts.active++;
    return this.failed({ task, setscene: false }, "setscene ignore_tasks");
  }

  async skipped(task: Task, reason: string): Promise<void> {
    await this.fireFor({ task, setscene: false }, "TaskSkipped", { reason });
    this.counts.skipped++;
    this.counts.completed++;
  }

  async sceneComplete(): Promise<void> {
    if (this.isSceneComplete || this.scene.total === 0) return;
    this.isSceneComplete = true;
    const domain = "BitBake.RunQueue.HashEquiv";
    this.context.ui.report({ level: Level.verbose, text: "Setscene tasks completed", domain });
    await this.fire("sceneQueueComplete", () => [this.stats()]);
  }

  async draining(running: number): Promise<void> {
    this.context.ui.board.draining = true;
    if (running > 0) await this.fire("runQueueExitWait", () => [running]);
  }

  summarise(): void {
    const { completed, skipped, failed } = this.counts;
    const { ui } = this.context;
    ui.board.counts = undefined;
    const attempted = `Attempted ${completed + failed} tasks of which ${skipped} didn't need to be rerun`;
    const text = `Tasks Summary: ${attempted} and ${failed > 0 ? `${failed} failed` : "all succeeded"}.`;
    ui.report({ level: Level.note, text });
  }

  private updateBoard() {
    const { completed, active, failed, setscene_active } = this.counts;
    const counts = {
      started: completed + active + failed,
      total: this.context.graph.tasks.length,
      setsceneStarted: this.scene.counts.covered + this.scene.counts.run + setscene_active,
      setsceneTotal: this.scene.total,
    };
    this.context.ui.board.counts = counts;
    return counts;
  }

  /** The attributes of `bb.runqueue.RunQueueStats`. */
  private stats(): Record<string, number> {
    return {
      ...this.counts,
      total: this.context.graph.tasks.length,
      setscene_total: this.scene.total,
      setscene_covered: this.scene.counts.covered,
      setscene_notcovered: this.scene.counts.run,
    };
  }

  private fireFor({ task, setscene }: Job, what: string, details: object): Promise<void> {
    const name = `${setscene ? "sceneQueue" : "runQueue"}${what}`;
    return this.fire(name, () => [task.id, this.context.hashes.taskhash(task), this.stats(), details]);
  }

  private async fire(name: string, args: () => unknown[]): Promise<void> {
    const { workspace } = this.context;
    const event = `bb.runqueue.${name}`;
    const isListened = this.listened.get(name) ?? workspace.listens(event);
    this.listened.set(name, isListened);
    if (isListened) await workspace.fire(event, args());
  }
}
