/** The long jobs of the layers' own code, such as asking sstate mirrors, which it announces with `bb.event.Process*`. */
import type { Progress } from "../base/report.ts";

/** The listener hears `total` when a phase starts, `done` as it goes on, and neither when it ends. */
export function phaseListener(progress: Progress): (name: string, total: number | null, done: number | null) => void {
  const totals = new Map<string, number>();
  return (name, total, done) => {
    if (total !== null) totals.set(name, total);
    const whole = totals.get(name);
    if (!whole) return;
    const hasEnded = total === null && done === null;
    if (hasEnded) totals.delete(name);
    progress(name, hasEnded ? whole : Math.min(done ?? 0, whole - 1), whole);
  };
}
