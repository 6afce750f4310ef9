import { plural } from "./lines.ts";

export interface RunningTask {
  /** Such as `zlib-1.3.1-r0 do_compile`. */
  title: string;
  pid: number;
  startedAt: number;
  /** A percentage, or below zero for a task that is alive but cannot say how far it is. */
  progress?: number;
  rate?: string | null;
}

/** What is going on right now. The build writes to it, and the terminal draws it a few times a second. */
export class Board {
  readonly running = new Map<string, RunningTask>();
  phase?: { name: string; done: number; total: number };
  counts?: { started: number; total: number; setsceneStarted: number; setsceneTotal: number };
  /** Why tasks that are ready are not being started. */
  heldBack?: string;
  draining = false;

  draw(columns: number, brief: boolean, now: number): string[] {
    if (this.phase) return [withBar(`${this.phase.name}:`, this.phase.done / this.phase.total, columns)];
    if (!this.counts) return [];
    const { started, total, setsceneStarted, setsceneTotal } = this.counts;
    const heading = this.draining
      ? `Waiting for ${plural(this.running.size, "running task")} to finish`
      : withBar(`${plural(this.running.size, "running task")} (${started} of ${total})`, started / total, columns);
    if (brief) return [heading];
    return [
      ...(setsceneTotal > 0 ? [`Setscene tasks: ${setsceneStarted} of ${setsceneTotal}`] : []),
      ...(this.heldBack ? [this.heldBack] : []),
      heading,
      ...[...this.running.values()].map((task, row) => drawTask(task, row, columns, now)),
    ];
  }
}

function drawTask({ title, pid, startedAt, progress, rate }: RunningTask, row: number, columns: number, now: number) {
  const label = `${row}: ${title} - ${duration(now - startedAt)} (pid ${pid})${rate ? ` ${rate}` : ""}`;
  if (progress === undefined) return label;
  return progress < 0 ? `${label} ${"|/-\\"[Math.floor(now / 250) % 4]}` : withBar(label, progress / 100, columns);
}

function withBar(label: string, share: number, columns: number): string {
  const bounded = Math.min(1, Math.max(0, share || 0));
  const head = `${label} ${String(Math.floor(bounded * 100)).padStart(3)}%`;
  const width = columns - head.length - 4;
  return width < 5 ? head : `${head} |${"#".repeat(Math.floor(bounded * width)).padEnd(width)}|`;
}

function duration(milliseconds: number): string {
  const seconds = Math.floor(milliseconds / 1000);
  const minutes = Math.floor(seconds / 60);
  const hours = Math.floor(minutes / 60);
  return `${hours > 0 ? `${hours}h` : ""}${minutes > 0 ? `${minutes % 60}m` : ""}${seconds % 60}s`;
}
