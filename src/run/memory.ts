/** For the `critical` scheduler: lets a task start only if the memory that it took last time is free. */
import type { Task } from "../graph/task.ts";
import { parseAmount, type RunContext } from "./context.ts";
import type { Cost } from "./costs.ts";
import { Machine } from "./machine.ts";

export class MemoryBudget {
  private readonly total: number;
  private readonly startedAt = new Map<Task, number>();
  private isHolding = false;

  constructor(
    private readonly context: Pick<RunContext, "configuration" | "ui">,
    private readonly costs: readonly Cost[],
    private readonly now = () => performance.now() / 1000,
  ) {
    const name = "BUNBAKE_MEMORY_MAX";
    this.total = parseAmount(name, context.configuration.getVar(name)) ?? new Machine().freeMemory();
  }

  /**
   * Gives a test for one task after another, the most urgent first. The first that does not fit gets a reservation: a
   * later one may overtake it only if that does not delay it, or small tasks would keep a large one waiting for ever.
   */
  admission(running: readonly Task[]): (task: Task) => boolean {
    const now = this.now();
    const free = running.reduce((left, task) => left - this.cost(task).memory, this.total);
    let reserved: { from: number; spare: number } | undefined;
    return (task) => {
      const { seconds, memory } = this.cost(task);
      const fits = memory <= free || running.length === 0;
      if (!reserved) this.show(fits ? undefined : task, free);
      if (!fits) reserved ??= this.reserve(memory - free, running);
      if (!fits || (reserved && now + seconds > reserved.from && memory > reserved.spare)) return false;
      this.startedAt.set(task, now);
      return true;
    };
  }

  /** When the running tasks should have given up `lacking` bytes, and how many more by then. */
  private reserve(lacking: number, running: readonly Task[]): { from: number; spare: number } {
    const end = (task: Task) => (this.startedAt.get(task) ?? 0) + this.cost(task).seconds;
    const reservation = { from: 0, spare: -lacking };
    for (const task of running.toSorted((a, b) => end(a) - end(b))) {
      if (reservation.spare >= 0) break;
      reservation.from = end(task);
      reservation.spare += this.cost(task).memory;
    }
    return reservation;
  }

  private show(waiting: Task | undefined, free: number): void {
    if (this.isHolding === (waiting !== undefined)) return;
    const { ui } = this.context;
    const size = (bytes: number) => `${Math.round(Math.max(0, bytes) / 2 ** 20)} MiB`;
    this.isHolding = waiting !== undefined;
    ui.board.heldBack = waiting && "Memory is limiting task startup";
    if (!waiting) return;
    const need = `${waiting.variant.head.pn}:${waiting.name} needs ${size(this.cost(waiting).memory)}`;
    ui.narrate(`${ui.board.heldBack}: ${need}, and ${size(free)} of ${size(this.total)} are free`);
  }

  private cost(task: Task): Cost {
    return this.costs[task.index] as Cost;
  }
}
