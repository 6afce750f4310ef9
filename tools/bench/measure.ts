/** Times a command, and watches the memory of all processes in its folder, a server that it leaves included. */
import { readdirSync, readFileSync, readlinkSync } from "node:fs";

const SAMPLE_MS = 200;

export interface Measurement {
  seconds: number;
  /** The peak of the summed proportional set sizes. */
  megabytes: number;
}

/** The memory of each process whose working folder is `folder`. */
function kilobytesIn(folder: string): number[] {
  return readdirSync("/proc").flatMap((pid) => {
    try {
      if (readlinkSync(`/proc/${pid}/cwd`) !== folder) return [];
      return [Number(/^Pss: +(\d+)/m.exec(readFileSync(`/proc/${pid}/smaps_rollup`, "utf8"))?.[1] ?? 0)];
    } catch {
      return [];
    }
  });
}

export async function measure(command: string[], cwd: string, env: Record<string, string>): Promise<Measurement> {
  let peak = 0;
  const sampler = setInterval(() => {
    peak = Math.max(
      peak,
      kilobytesIn(cwd).reduce((sum, size) => sum + size, 0),
    );
  }, SAMPLE_MS);
  const start = performance.now();
  const child = Bun.spawn(command, { cwd, env, stdio: ["ignore", "pipe", "pipe"] });
  const [status, output, errors] = await Promise.all([child.exited, child.stdout.text(), child.stderr.text()]);
  const seconds = (performance.now() - start) / 1000;
  clearInterval(sampler);
  if (status !== 0) throw new Error(`${command.join(" ")} exited ${status}:\n${output}${errors}`);
  for (let waited = 0; waited < 300 && kilobytesIn(cwd).length > 0; waited++) await Bun.sleep(100);
  return { seconds, megabytes: peak / 1024 };
}
