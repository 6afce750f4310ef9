/** The tasks that could start, and which of them goes next. */
import { UserError } from "../base/errors.ts";
import { words } from "../base/text.ts";
import type { Task } from "../graph/task.ts";
import type { RunContext } from "./context.ts";
import { Costs } from "./costs.ts";
import { Heap } from "./heap.ts";
import { MemoryBudget } from "./memory.ts";
import { byCriticalPath, ORDERS, weightsOf } from "./priorities.ts";

/** How far down the queue to look for a task that fits into memory. */
const LOOKAHEAD = 256;

export interface ReadyQueue {
  readonly size: number;
  add(task: Task): void;
  /** Removes and returns the most urgent task among those whose name `hasRoom`. */
  take(hasRoom: (name: string) => boolean, running: readonly Task[]): Task | undefined;
  completed(task: Task): void;
}

export function createReadyQueue(context: RunContext, threads: number): ReadyQueue {
  const { configuration, workspace, graph } = context;
  const name = configuration.getVar("BB_SCHEDULER") || "speed";
  const paths = words(configuration.getVar("BB_SCHEDULERS"));
  const layers = paths.length > 0 ? workspace.python.call<string[]>("bb._worker.schedulers.names", paths) : [];
  if (layers.includes(name)) return new LayerQueue(context, paths, name, threads);
  if (name === "critical") {
    const costs = new Costs(configuration).estimate(graph.tasks);
    return new RankedQueue(byCriticalPath(graph.tasks, costs), new MemoryBudget(context, costs));
  }
  const order = Object.hasOwn(ORDERS, name) ? ORDERS[name] : undefined;
  if (order) return new RankedQueue(order(graph.tasks));
  const known = [...Object.keys(ORDERS), "critical", ...layers].join(", ");
  throw new UserError(`Invalid scheduler '${name}'.  Available schedulers: ${known}`);
}

/** One heap for each task name, so that a name at its `[number_threads]` costs nothing however many of it wait. */
class RankedQueue implements ReadyQueue {
  size = 0;
  private readonly ranks: Int32Array;
  private readonly heaps = new Map<string, Heap>();

  constructor(
    private readonly order: readonly Task[],
    private readonly budget?: MemoryBudget,
  ) {
    this.ranks = new Int32Array(order.length);
    for (const [rank, task] of order.entries()) this.ranks[task.index] = rank;
  }

  add(task: Task): void {
    const heap = this.heaps.get(task.name) ?? new Heap();
    this.heaps.set(task.name, heap);
    heap.push(this.ranks[task.index] ?? 0);
    this.size++;
  }

  take(hasRoom: (name: string) => boolean, running: readonly Task[]): Task | undefined {
    const admits = this.budget?.admission(running) ?? (() => true);
    const passedOver: Task[] = [];
    let task = this.pop(hasRoom);
    while (task && !admits(task)) task = passedOver.push(task) < LOOKAHEAD ? this.pop(hasRoom) : undefined;
    for (const other of passedOver) this.add(other);
    return task;
  }

  private pop(hasRoom: (name: string) => boolean): Task | undefined {
    let best = this.order.length;
    for (const [name, heap] of this.heaps) {
      const rank = heap.peek();
      if (rank !== undefined && rank < best && hasRoom(name)) best = rank;
    }
    const task = this.order[best];
    if (!task) return undefined;
    this.heaps.get(task.name)?.pop();
    this.size--;
    return task;
  }

  completed(): void {}
}

/** Leaves the choice to a class that a layer names in `BB_SCHEDULERS`. */
class LayerQueue implements ReadyQueue {
  private readonly waiting = new Map<string, Task>();
  private completedSince: string[] = [];

  constructor(
    private readonly context: RunContext,
    paths: string[],
    private readonly name: string,
    threads: number,
  ) {
    const { graph, hashes } = context;
    const weights = weightsOf(graph.tasks);
    const rows = graph.tasks.map((task) => [
      ...[task.id, task.variant.head.pn, ids(task.depends), ids(task.dependents)],
      ...[weights[task.index], hashes.taskhash(task), hashes.unihash(task)],
    ]);
    const orders = Object.fromEntries(Object.entries(ORDERS).map(([key, order]) => [key, ids(order(graph.tasks))]));
    this.call("create", paths, name, threads, rows, orders);
  }

  get size(): number {
    return this.waiting.size;
  }

  add(task: Task): void {
    this.waiting.set(task.id, task);
  }

  take(hasRoom: (name: string) => boolean, running: readonly Task[]): Task | undefined {
    const startable = ids([...this.waiting.values()].filter((task) => hasRoom(task.name)));
    if (startable.length === 0) return undefined;
    const id = this.call<string | null>("choose", startable, ids(running), this.completedSince);
    this.completedSince = [];
    if (id === null && running.length > 0) return undefined;
    if (id === null || !startable.includes(id)) {
      throw new UserError(`The scheduler '${this.name}' chose ${id ?? "nothing"}, but must choose a buildable task`);
    }
    const task = this.waiting.get(id);
    this.waiting.delete(id);
    return task;
  }

  completed(task: Task): void {
    this.completedSince.push(task.id);
  }

  private call<Result>(name: string, ...args: unknown[]): Result {
    return this.context.workspace.python.call(
      `bb._worker.schedulers.${name}`,
      this.context.configuration.handle,
      ...args,
    );
  }
}

function ids(tasks: readonly Task[]): string[] {
  return tasks.map((task) => task.id);
}
