/** The time and peak memory that each task took when it last ran. The file is only advice, so a damaged one is ignored. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { writeAtomically } from "../base/files.ts";
import type { Variables } from "../core/variables.ts";
import type { Task } from "../graph/task.ts";

export interface Cost {
  seconds: number;
  /** In bytes. */
  memory: number;
}

const UNKNOWN: Cost = { seconds: 1, memory: 0 };

/** It has no version or path, so that what was learnt outlasts an upgrade. */
function keyOf({ variant, name }: Task): string {
  return `${variant.file.mc}:${variant.head.pn}:${name}`;
}

function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? 0;
}

export class Costs {
  private readonly path: string;
  private known?: Map<string, Cost>;
  private hasNews = false;

  constructor(configuration: Variables) {
    this.path = join(configuration.getVar("BB_CACHEDIR") ?? "", "bunbake-costs.json");
  }

  /** By task index. A task that has never run is taken to cost what others of its name typically do. */
  estimate(tasks: readonly Task[]): Cost[] {
    const known = this.load();
    const typical = new Map<string, Cost>();
    for (const [name, entries] of Map.groupBy(known, ([key]) => key.slice(key.lastIndexOf(":") + 1))) {
      const of = (field: keyof Cost) => median(entries.map(([, cost]) => cost[field]));
      typical.set(name, { seconds: of("seconds"), memory: of("memory") });
    }
    return tasks.map((task) => known.get(keyOf(task)) ?? typical.get(task.name) ?? UNKNOWN);
  }

  /** A task that failed, perhaps for want of memory, costs at least what it had taken by then. */
  note(task: Task, { seconds, memory }: Cost, succeeded: boolean): void {
    const floor = (!succeeded && this.load().get(keyOf(task))) || { seconds: 0, memory: 0 };
    const cost = {
      seconds: Math.max(Number(seconds.toFixed(2)), floor.seconds),
      memory: Math.max(memory, floor.memory),
    };
    this.load().set(keyOf(task), cost);
    this.hasNews = true;
  }

  save(): void {
    if (this.hasNews) writeAtomically(this.path, JSON.stringify(Object.fromEntries(this.load())));
  }

  private load(): Map<string, Cost> {
    try {
      this.known ??= new Map(
        Object.entries<Cost>(JSON.parse(readFileSync(this.path, "utf8"))).filter(
          ([, { seconds, memory }]) => Number.isFinite(seconds) && Number.isFinite(memory),
        ),
      );
    } catch {
      this.known = new Map();
    }
    return this.known;
  }
}
