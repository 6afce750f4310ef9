/**
 * Decides for every task whether the cache covers it or it must run. Decisions go from the targets downwards, because
 * restoring a late task can make earlier ones unneeded. Real tasks start meanwhile, as soon as their own fate is known.
 */
import type { Task } from "../graph/task.ts";
import type { Restorable, SceneGraph } from "./scene-graph.ts";

export type Fate = "covered" | "run";

/** What is known of a task's output: it is in place already, it can be restored, or neither. */
export type Availability = "present" | "cached" | "missing";

/** The questions that only the disk and the layers can answer. */
export interface SceneOracle {
  survey(tasks: readonly Task[], isFirst: boolean): Promise<Map<Task, Availability>>;
  /** Whether tasks that are all covered can do without this one. */
  isUnneeded(task: Task, dependents: readonly Task[]): Promise<boolean>;
  /** Equal for tasks that give the same output, as the same recipe may in two multiconfigs. */
  identity(task: Task): string;
}

interface State {
  fate?: Fate;
  availability?: Availability;
  restoring: boolean;
  /** Another setscene task cannot run without it. */
  required: boolean;
  /** How many of the tasks above it have no fate yet. */
  openAbove: number;
  /** A task with the same output, which goes first so that this one can be restored from it. */
  leader?: Task;
}

export class Scene {
  /** The tasks whose setscene variant is ready to run. */
  readonly ready = new Set<Task>();
  readonly counts = { covered: 0, run: 0 };
  private readonly states = new Map<Restorable, State>();
  /** For an ordinary task: how many of the regions that it is in have no fate yet, and how many must run. */
  private readonly openRegions: Int32Array;
  private readonly runRegions: Int32Array;
  private readonly toExamine = new Set<Restorable>();
  private readonly toSurvey = new Set<Restorable>();
  private readonly leaders = new Map<string, Task>();
  private readonly followers = new Map<Task, Restorable[]>();
  private surveyed = false;

  constructor(
    private readonly graph: SceneGraph,
    taskCount: number,
    private readonly oracle: SceneOracle,
    /** Called when a task's fate may have become known. */
    private readonly onSettled: (task: Task) => void,
  ) {
    this.openRegions = new Int32Array(taskCount);
    this.runRegions = new Int32Array(taskCount);
    for (const node of graph.restorables.values()) {
      this.states.set(node, { restoring: false, required: false, openAbove: node.above.length });
      for (const task of node.region) add(this.openRegions, task, 1);
      this.toSurvey.add(node);
    }
    this.pairTwins([...this.toSurvey], () => false);
  }

  get total(): number {
    return this.states.size;
  }

  get isSettled(): boolean {
    return this.counts.covered + this.counts.run === this.total;
  }

  get hasWork(): boolean {
    return this.toSurvey.size + this.toExamine.size > 0;
  }

  fate(task: Task): Fate | undefined {
    const node = this.graph.restorables.get(task);
    if (node) return this.state(node).fate;
    if (this.openRegions[task.index] !== 0) return undefined;
    return this.runRegions[task.index] !== 0 || this.graph.wanted.has(task) ? "run" : "covered";
  }

  region(task: Task): readonly Task[] {
    return this.graph.restorables.get(task)?.region ?? [];
  }

  /** Whether the task's output has come, or is coming, from the cache, so that its hash must not change any more. */
  isCommitted(task: Task): boolean {
    const node = this.graph.restorables.get(task);
    return node !== undefined && (this.state(node).restoring || this.state(node).fate === "covered");
  }

  twinsWaitingFor(task: Task): Task[] {
    return (this.followers.get(task) ?? []).filter((node) => !this.state(node).fate).map((node) => node.task);
  }

  /** Takes every decision that needs no setscene task to run. */
  async advance(): Promise<void> {
    if (this.toSurvey.size > 0) await this.survey();
    for (const node of this.toExamine) {
      this.toExamine.delete(node);
      await this.examine(node);
    }
  }

  startRestoring(task: Task): void {
    this.ready.delete(task);
    this.state(this.node(task)).restoring = true;
  }

  settle(task: Task, fate: Fate): void {
    const node = this.node(task);
    const state = this.state(node);
    if (state.fate) return;
    Object.assign(state, { fate, restoring: false });
    this.ready.delete(task);
    this.account(node, fate, 1);
    this.onSettled(task);
    for (const member of node.region) if (this.openRegions[member.index] === 0) this.onSettled(member);
    for (const lower of node.below) if (this.state(lower).openAbove === 0) this.toExamine.add(lower);
    for (const dependent of node.requiredBy) this.toExamine.add(dependent);
  }

  /** Gives tasks that were going to run another chance of being restored, now that their hashes have changed. */
  reconsider(tasks: readonly Task[], isComplete: (task: Task) => boolean): void {
    const nodes = tasks.flatMap((task) => this.graph.restorables.get(task) ?? []);
    for (const node of nodes) {
      const state = this.state(node);
      if (state.fate) this.account(node, state.fate, -1);
      Object.assign(state, { fate: undefined, availability: undefined });
      this.ready.delete(node.task);
      this.toSurvey.add(node);
    }
    this.pairTwins(nodes, isComplete);
  }

  /** Lets the next of the tasks that waited for this one's output look for it in the cache. */
  releaseTwins(leader: Task): void {
    const waiting = (this.followers.get(leader) ?? []).filter((node) => this.state(node).leader === leader);
    this.followers.delete(leader);
    for (const node of waiting) this.state(node).leader = undefined;
    const [next, ...rest] = waiting.filter((node) => !this.state(node).fate);
    if (!next) return;
    this.toSurvey.add(next);
    for (const node of rest) this.follow(node, next.task);
  }

  /** With nothing running, some tasks may wait for each other: twins across `mcdepends`, or circular requirements. */
  breakTie(): boolean {
    const open = [...this.states].filter(([, state]) => !state.fate);
    const leader = open.find(([, state]) => state.leader)?.[1].leader;
    const stuck = open.find(([, state]) => state.openAbove === 0)?.[0];
    if (leader) this.releaseTwins(leader);
    else if (stuck) this.settle(stuck.task, "run");
    return open.length > 0;
  }

  private async survey(): Promise<void> {
    const nodes = [...this.toSurvey].filter((node) => !this.state(node).fate);
    this.toSurvey.clear();
    const found = await this.oracle.survey(
      nodes.map((node) => node.task),
      !this.surveyed,
    );
    this.surveyed = true;
    for (const node of nodes) {
      this.state(node).availability = found.get(node.task);
      if (found.get(node.task) === "present") this.settle(node.task, "covered");
      else this.toExamine.add(node);
    }
  }

  private async examine(node: Restorable): Promise<void> {
    const { task, above, requires } = node;
    const state = this.state(node);
    if (state.fate || state.restoring) return;
    if (requires.some((other) => this.state(other).fate === "run")) return this.settle(task, "run");
    if (state.leader || this.ready.has(task) || (state.openAbove > 0 && !state.required)) return;

    const isOptional =
      !state.required && !this.graph.wanted.has(task) && above.every((other) => this.state(other).fate === "covered");
    const dependents = above.map((other) => other.task);
    if (isOptional && (await this.oracle.isUnneeded(task, dependents))) return this.settle(task, "covered");

    const awaited = requires.filter((other) => !this.state(other).fate);
    for (const other of awaited.filter((other) => !this.state(other).required)) {
      this.state(other).required = true;
      this.toExamine.add(other);
    }
    if (awaited.length > 0) return;
    if (state.availability === "cached") this.ready.add(task);
    else this.settle(task, "run");
  }

  private account(node: Restorable, fate: Fate, change: 1 | -1): void {
    this.counts[fate] += change;
    for (const lower of node.below) this.state(lower).openAbove -= change;
    for (const member of node.region) {
      add(this.openRegions, member, -change);
      if (fate === "run") add(this.runRegions, member, change);
    }
  }

  private pairTwins(nodes: readonly Restorable[], isComplete: (task: Task) => boolean): void {
    const ranked = nodes.toSorted((a, b) => compare(a.task.variant.file.mc, b.task.variant.file.mc));
    for (const node of ranked) {
      const identity = this.oracle.identity(node.task);
      const leader = this.leaders.get(identity) ?? node.task;
      this.leaders.set(identity, leader);
      this.state(node).leader = undefined;
      if (leader !== node.task && !isComplete(leader)) this.follow(node, leader);
    }
  }

  private follow(node: Restorable, leader: Task): void {
    this.state(node).leader = leader;
    this.followers.set(leader, [...(this.followers.get(leader) ?? []).filter((other) => other !== node), node]);
  }

  private node(task: Task): Restorable {
    return this.graph.restorables.get(task) as Restorable;
  }

  private state(node: Restorable): State {
    return this.states.get(node) as State;
  }
}

function add(counters: Int32Array, { index }: Task, change: number): void {
  counters[index] = (counters[index] ?? 0) + change;
}

function compare(a: string, b: string): number {
  return Number(a > b) - Number(a < b);
}
