/** How busy the part of the machine is that this build may use: its cgroup in a container, and otherwise the host. */
import { existsSync, readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { dirname, join, relative } from "node:path";

export type Resource = "cpu" | "io" | "memory";

interface Quota {
  cpus: number;
  /** Seconds of CPU that the cgroup has used, or wanted and been refused. */
  demand(): number;
}

export class Machine {
  readonly quota?: Quota;
  private readonly pressureFolder?: string;

  /** `root` is where `/proc` and `/sys` are found. */
  constructor(private readonly root = "/") {
    const unified = this.ancestry("");
    const limited = unified.find((folder) => /^\d/.test(read(join(folder, "cpu.max"))));
    this.quota = limited ? unifiedQuota(limited) : this.legacyQuota();
    // The true root of the hierarchy has no `cgroup.events`. A container is shown a cgroup further down as its root.
    const top = unified.at(-1);
    const own = limited ?? (top && existsSync(join(top, "cgroup.events")) ? top : undefined);
    if (own && read(join(own, "cpu.pressure"))) this.pressureFolder = own;
  }

  /** For how many microseconds in all some process has waited for the resource. Undefined without PSI. */
  stalled(resource: Resource): number | undefined {
    const own = this.pressureFolder && join(this.pressureFolder, `${resource}.pressure`);
    return field(read(own ?? join(this.root, "proc/pressure", resource)), /^some .*total=(\d+)/);
  }

  /** The host's load average for each of its CPUs. */
  hostLoad(): number {
    return Number.parseFloat(read(join(this.root, "proc/loadavg"))) / availableParallelism();
  }

  /** The bytes that the host has available, or the limit of a cgroup if that is lower. */
  freeMemory(): number {
    const available = field(read(join(this.root, "proc/meminfo")), /^MemAvailable: +(\d+)/m);
    const files = [
      ...this.ancestry("").map((folder) => join(folder, "memory.max")),
      ...this.ancestry("memory").map((folder) => join(folder, "memory.limit_in_bytes")),
    ];
    const limits = files.flatMap((path) => field(read(path), /^(\d+)/) ?? []);
    return Math.min(available ? available * 1024 : Number.POSITIVE_INFINITY, ...limits);
  }

  /** This process's cgroup and those above it that can be seen, for a version 1 controller or the unified hierarchy. */
  private ancestry(controller: string): string[] {
    const membership = read(join(this.root, "proc/self/cgroup"))
      .split("\n")
      .map((line) => /^\d+:([^:]*):(.*)/.exec(line))
      .find((match) => match?.[1]?.split(",").includes(controller))?.[2];
    for (const line of membership ? read(join(this.root, "proc/self/mountinfo")).split("\n") : []) {
      const [, , , shown = "", point = ""] = line.split(" ");
      const [type, , options = ""] = line.split(" - ")[1]?.split(" ") ?? [];
      if (controller ? type !== "cgroup" || !options.split(",").includes(controller) : type !== "cgroup2") continue;
      const inside = relative(shown, membership ?? "");
      const folders = [];
      for (let path = inside.startsWith("..") ? "." : inside || "."; path !== "."; path = dirname(path))
        folders.push(path);
      return [...folders, "."].map((path) => join(this.root, point, path));
    }
    return [];
  }

  private legacyQuota(): Quota | undefined {
    const number = (folder: string, name: string) => Number(read(join(folder, name)));
    const groups = this.ancestry("cpu");
    const depth = groups.findIndex((folder) => number(folder, "cpu.cfs_quota_us") > 0);
    const [limited, accounted] = [groups[depth], this.ancestry("cpuacct")[depth]];
    if (!limited || !accounted) return undefined;
    const refused = () => field(read(join(limited, "cpu.stat")), /^throttled_time (\d+)/m) ?? 0;
    return {
      cpus: number(limited, "cpu.cfs_quota_us") / number(limited, "cpu.cfs_period_us"),
      demand: () => (number(accounted, "cpuacct.usage") + refused()) / 1e9,
    };
  }
}

function unifiedQuota(folder: string): Quota {
  const [allowed = 1, period = 1] = read(join(folder, "cpu.max")).split(" ").map(Number);
  const demand = () => {
    const stat = read(join(folder, "cpu.stat"));
    return ((field(stat, /^usage_usec (\d+)/m) ?? 0) + (field(stat, /^throttled_usec (\d+)/m) ?? 0)) / 1e6;
  };
  return { cpus: allowed / period, demand };
}

function field(text: string, pattern: RegExp): number | undefined {
  const digits = pattern.exec(text)?.[1];
  return digits === undefined ? undefined : Number(digits);
}

function read(path: string): string {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return "";
  }
}
