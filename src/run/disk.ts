/** Watches free space and inodes as `BB_DISKMON_DIRS` and `BB_DISKMON_WARNINTERVAL` ask. */
import { mkdirSync, readFileSync, realpathSync, statfsSync } from "node:fs";
import { resolve } from "node:path";
import { UserError } from "../base/errors.ts";
import { Level } from "../base/report.ts";
import { words } from "../base/text.ts";
import { parseAmount, type RunContext } from "./context.ts";
import { Stop } from "./dispatcher.ts";

const ACTIONS = {
  WARN: { stop: Stop.none, consequence: "" },
  STOPTASKS: { stop: Stop.drain, consequence: "No new tasks can be executed" },
  HALT: { stop: Stop.abort, consequence: "Immediately halt" },
};

const KINDS = {
  disk: { noun: "space", interval: 50 * 2 ** 20, amount: (bytes: number) => `${(bytes / 2 ** 30).toFixed(3)}GB` },
  inode: { noun: "inode", interval: 5 * 2 ** 10, amount: (inodes: number) => `${(inodes / 2 ** 10).toFixed(3)}K` },
};

interface Watch {
  action: keyof typeof ACTIONS;
  kind: keyof typeof KINDS;
  path: string;
  device: string;
  minimum: number;
  /** How much further the amount must fall before the next warning. */
  interval: number;
  warnedAt?: number;
}

export class DiskMonitor {
  private readonly watches: Watch[];
  private stopped: Stop = Stop.none;

  constructor(
    private readonly context: RunContext,
    private readonly stop: (how: Stop) => void,
  ) {
    const intervals = (context.configuration.getVar("BB_DISKMON_WARNINTERVAL") ?? "").split(",");
    this.watches = words(context.configuration.getVar("BB_DISKMON_DIRS")).flatMap((entry) =>
      this.parse(entry, intervals),
    );
  }

  async check(): Promise<void> {
    const usage: Record<string, number[]> = {};
    for (const watch of this.watches) {
      const stats = statistics(watch.path);
      if (!stats) continue;
      usage[watch.device] = [stats.bavail, stats.bfree, stats.blocks].map((blocks) => blocks * stats.bsize);
      // Some file systems, such as btrfs, have no fixed number of inodes and report none.
      if (watch.kind === "inode" && stats.files === 0) continue;
      const free = watch.kind === "disk" ? stats.bavail * stats.bsize : stats.ffree;
      if (free < watch.minimum) await this.act(watch, free);
    }
    const { workspace, configuration } = this.context;
    if (this.watches.length > 0 && workspace.listens("bb.event.MonitorDiskEvent")) {
      await workspace.python.callAsync("bb._worker.hooks.fire_disk_usage", configuration.handle, usage);
    }
  }

  private async act(watch: Watch, free: number): Promise<void> {
    const { action, kind, path, device, warnedAt, interval } = watch;
    const { ui, workspace } = this.context;
    if (warnedAt === undefined || warnedAt - free > interval) {
      watch.warnedAt = free;
      const text = `The free ${KINDS[kind].noun} of ${path} (${device}) is running low (${KINDS[kind].amount(free)} left)`;
      ui.report({ level: Level.warning, text });
    }
    const { stop, consequence } = ACTIONS[action];
    if (stop <= this.stopped) return;
    this.stopped = stop;
    ui.report({ level: Level.error, text: `${consequence} since the disk space monitor action is "${action}"!` });
    this.stop(stop);
    await workspace.fire("bb.event.DiskFull", [device, kind, free, path]);
  }

  private parse(entry: string, intervals: string[]): Watch[] {
    const invalid = (why: string) =>
      new UserError(
        `Invalid value in BB_DISKMON_DIRS: ${entry}: ${why}`,
        undefined,
        "An entry is ACTION,FOLDER,SPACE,INODES.",
      );
    const [name = "", folder, ...amounts] = entry.split(",");
    if (name === "ABORT") {
      const text = 'The BB_DISKMON_DIRS "ABORT" action has been renamed to "HALT", update configuration';
      this.context.ui.report({ level: Level.warnonce, text });
    }
    const action = (name === "ABORT" ? "HALT" : name) as Watch["action"];
    if (!Object.hasOwn(ACTIONS, action)) throw invalid(`the action is not one of ${Object.keys(ACTIONS).join(", ")}`);
    if (!folder || amounts.length > 2 || !amounts.some(Boolean)) throw invalid("it needs a folder and a limit");

    let path = resolve(this.context.workspace.settings.cwd, folder);
    try {
      mkdirSync(path, { recursive: true });
      path = realpathSync(path);
    } catch (error) {
      throw invalid((error as Error).message);
    }
    return (["disk", "inode"] as const).flatMap((kind, at) => {
      const minimum = parseAmount("BB_DISKMON_DIRS", amounts[at]);
      const interval = parseAmount("BB_DISKMON_WARNINTERVAL", intervals[at]) ?? KINDS[kind].interval;
      return minimum ? [{ action, kind, path, device: deviceOf(path), minimum, interval }] : [];
    });
  }
}

/** A task may remove a watched folder for a moment. */
function statistics(path: string) {
  try {
    return statfsSync(path);
  } catch {
    return undefined;
  }
}

function deviceOf(path: string): string {
  const mounts = readFileSync("/proc/mounts", "utf8")
    .split("\n")
    .map((line) => line.split(" "))
    .filter(([, point]) => point && `${path}/`.startsWith(point.replace(/\/?$/, "/")));
  return mounts.toSorted(([, a = ""], [, b = ""]) => a.length - b.length).at(-1)?.[0] ?? "unknown";
}
