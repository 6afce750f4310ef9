/** Holds new tasks back under `BB_PRESSURE_MAX_CPU`, `_IO`, `_MEMORY` and `BB_LOADFACTOR_MAX`. */
import { Level } from "../base/report.ts";
import { numberFrom, type RunContext } from "./context.ts";
import type { Throttle } from "./dispatcher.ts";
import { Machine, type Resource } from "./machine.ts";

const RESOURCES: [Resource, string][] = [
  ["cpu", "CPU"],
  ["io", "I/O"],
  ["memory", "MEM"],
];
const MICROSECONDS_A_SECOND = 1_000_000;

/** How fast a counter grows, per second, over the last second or two. */
class Rate {
  private readonly samples: { at: number; value: number }[] = [];

  constructor(
    private readonly read: () => number,
    private readonly now: () => number,
  ) {
    this.measure();
  }

  measure(): number {
    const latest = { at: this.now() / 1000, value: this.read() };
    if (latest.at - (this.samples.at(-1)?.at ?? Number.NEGATIVE_INFINITY) >= 1) this.samples.push(latest);
    if (this.samples.length > 2) this.samples.shift();
    const first = this.samples[0] ?? latest;
    // Over a few milliseconds, one stall would look like a storm.
    return (latest.value - first.value) / Math.max(1, latest.at - first.at);
  }
}

interface Limit {
  label: string;
  unit: string;
  maximum?: number;
  measure(): number;
}

export class PressureThrottle implements Throttle {
  /** The three kinds of pressure, then the load factor. Empty if no limit is set. */
  private readonly limits: Limit[] = [];
  private exceeded = "";

  constructor(
    private readonly context: Pick<RunContext, "configuration" | "workspace" | "ui">,
    findMachine = () => new Machine(),
    now = () => performance.now(),
  ) {
    const { configuration, ui } = context;
    const maxima = RESOURCES.map(([resource]) => this.readMaximum(`BB_PRESSURE_MAX_${resource.toUpperCase()}`));
    const loadText = configuration.getVar("BB_LOADFACTOR_MAX");
    const maximumLoad = numberFrom("BB_LOADFACTOR_MAX", loadText, "a number above zero", (value) => value > 0);
    if (!maximumLoad && !maxima.some(Boolean)) return;

    const machine = findMachine();
    const hasPsi = RESOURCES.every(([resource], at) => !maxima[at] || machine.stalled(resource) !== undefined);
    if (!hasPsi) {
      const text = "The /proc/pressure files can't be read. Continuing build without monitoring pressure";
      ui.report({ level: Level.note, text });
    }
    for (const [at, [resource, name]] of RESOURCES.entries()) {
      const rate = new Rate(() => machine.stalled(resource) ?? 0, now);
      const maximum = hasPsi ? maxima[at] : undefined;
      this.limits.push({ label: `${name} pressure`, unit: "us", maximum, measure: () => rate.measure() });
    }
    // The load average is the host's even in a container, where it says nothing about the container's own share.
    const { quota } = machine;
    const demand = quota && new Rate(() => quota.demand() / quota.cpus, now);
    const measure = () => demand?.measure() ?? machine.hostLoad();
    this.limits.push({ label: "Load factor", unit: "", maximum: maximumLoad, measure });
  }

  async isHolding(running: number, threads: number): Promise<boolean> {
    const readings = this.limits.map((limit) => {
      const value = limit.maximum === undefined ? 0 : limit.measure();
      return { ...limit, value, isOver: value > (limit.maximum ?? value) };
    });
    const over = readings.filter((reading) => reading.isOver);
    const exceeded = over.map(({ label, maximum, unit }) => `${label} (>${maximum}${unit})`).join(", ");
    if (exceeded !== this.exceeded) {
      this.exceeded = exceeded;
      const { ui, workspace } = this.context;
      const state = `${exceeded || "No pressure"} is limiting task startup`;
      ui.board.heldBack = exceeded ? state : undefined;
      const values = over.map(({ value, unit }) => `${Number(value.toFixed(2))}${unit}`).join(", ");
      ui.narrate(`${state}${values && `: at ${values}`} - using ${running}/${threads} threads`);
      const psi = readings.slice(0, RESOURCES.length);
      const args = [psi.map(({ isOver }) => isOver), psi.flatMap(({ value, maximum }) => [value, maximum ?? null])];
      if (workspace.listens("bb.runqueue.PSIEvent")) await workspace.fire("bb.runqueue.PSIEvent", args);
    }
    return running > 0 && over.length > 0;
  }

  private readMaximum(name: string): number | undefined {
    const text = this.context.configuration.getVar(name);
    const maximum = numberFrom(name, text, "at least 1 microsecond a second", (value) => value >= 1);
    if (maximum && maximum > MICROSECONDS_A_SECOND) {
      const text = `${name} is ${maximum}, which holds nothing back: pressure cannot exceed ${MICROSECONDS_A_SECOND}`;
      this.context.ui.report({ level: Level.warning, text });
    }
    return maximum;
  }
}
