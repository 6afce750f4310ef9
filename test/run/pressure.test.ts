import { expect, test } from "bun:test";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { Machine } from "../../src/run/machine.ts";
import { PressureThrottle } from "../../src/run/pressure.ts";
import { Model } from "./model.ts";

const psi = (total: number) => `some avg10=0.00 avg60=0.00 avg300=0.00 total=${total}\nfull avg10=0.00 total=0\n`;
const UNIFIED = { "proc/self/mountinfo": "30 25 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw\n" };

/** A build of four independent tasks on a machine whose kernel files and clock the test writes. */
function site(settings: Record<string, string>, files: Record<string, string>) {
  const model = new Model(Array(4).fill({ depends: [] }), { BB_NUMBER_THREADS: "4", ...settings });
  const write = (more: Record<string, string>) => {
    for (const [name, text] of Object.entries(more)) {
      mkdirSync(dirname(join(model.folder, name)), { recursive: true });
      writeFileSync(join(model.folder, name), text);
    }
  };
  write(files);
  let now = 0;
  const throttle = new PressureThrottle(
    model.context,
    () => new Machine(model.folder),
    () => now,
  );
  const pass = (seconds: number, more = {}) => {
    now += seconds * 1000;
    write(more);
  };
  return Object.assign(model, { throttle, pass });
}

test.each([
  ["BB_PRESSURE_MAX_CPU", "cpu", "CPU"],
  ["BB_PRESSURE_MAX_IO", "io", "I/O"],
  ["BB_PRESSURE_MAX_MEMORY", "memory", "MEM"],
])("%s holds tasks back, all but one, and releases them", async (variable, file, label) => {
  using build = site({ [variable]: "1000" }, { [`proc/pressure/${file}`]: psi(0) });
  build.pass(1, { [`proc/pressure/${file}`]: psi(50_000) });
  const { promise: allStarted, resolve } = Promise.withResolvers<number>();
  let started = 0;
  const run = build.run(() => {
    if (++started === 4) resolve(0);
    return allStarted;
  }, build.throttle);

  await Bun.sleep(50);
  expect(started).toBe(1);
  expect(build.context.ui.board.heldBack).toBe(`${label} pressure (>1000us) is limiting task startup`);
  build.pass(1);
  expect((await run).completed).toBe(4);
  expect(build.context.ui.board.heldBack).toBeUndefined();
  expect(build.lines.filter((line) => line.includes("limiting"))).toEqual([
    `${label} pressure (>1000us) is limiting task startup: at 50000us - using 0/4 threads`,
    "No pressure is limiting task startup - using 1/4 threads",
  ]);
});

test("a host without PSI gets one note and no limit", async () => {
  using build = site({ BB_PRESSURE_MAX_CPU: "1", BB_PRESSURE_MAX_IO: "1" }, {});
  expect(await build.throttle.isHolding(3, 4)).toBe(false);
  expect(build.lines).toEqual([expect.stringContaining("without monitoring pressure")]);
});

test("a container goes by its cgroup's pressure, and a host by its own", async () => {
  const files = { ...UNIFIED, "proc/pressure/cpu": psi(0), "sys/fs/cgroup/cpu.pressure": psi(0) };
  const settings = { BB_PRESSURE_MAX_CPU: "1000" };
  using container = site(settings, { ...files, "proc/self/cgroup": "0::/\n", "sys/fs/cgroup/cgroup.events": "" });
  using host = site(settings, { ...files, "proc/self/cgroup": "0::/user.slice\n" });
  for (const build of [container, host]) build.pass(1, { "proc/pressure/cpu": psi(900_000) });
  expect([await container.throttle.isHolding(1, 4), await host.throttle.isHolding(1, 4)]).toEqual([false, true]);
  container.pass(1, { "sys/fs/cgroup/cpu.pressure": psi(900_000) });
  expect(await container.throttle.isHolding(1, 4)).toBe(true);
});

test("the load factor follows the host's load average", async () => {
  using build = site({ BB_LOADFACTOR_MAX: "1.5" }, { "proc/loadavg": "5000.0 1 1 1/1 1\n" });
  expect(await build.throttle.isHolding(1, 4)).toBe(true);
  build.pass(1, { "proc/loadavg": "1.0 1 1 1/1 1\n" });
  expect(await build.throttle.isHolding(1, 4)).toBe(false);
});

test.each([
  {
    files: { ...UNIFIED, "proc/self/cgroup": "0::/job/step\n", "sys/fs/cgroup/job/cpu.max": "200000 100000\n" },
    used: (seconds) => ({ "sys/fs/cgroup/job/cpu.stat": `usage_usec ${seconds * 1e6}\nthrottled_usec 0\n` }),
  },
  {
    files: {
      "proc/self/mountinfo": "30 25 0:26 /docker/x /sys/fs/cgroup/cpu rw - cgroup cgroup rw,cpu,cpuacct\n",
      "proc/self/cgroup": "2:cpu,cpuacct:/docker/x\n",
      "sys/fs/cgroup/cpu/cpu.cfs_quota_us": "200000\n",
      "sys/fs/cgroup/cpu/cpu.cfs_period_us": "100000\n",
    },
    used: (seconds) => ({ "sys/fs/cgroup/cpu/cpuacct.usage": `${seconds * 1e9}\n` }),
  },
])("under a CPU quota the load factor is the share of it in demand", async ({ files, used }) => {
  using build = site({ BB_LOADFACTOR_MAX: "0.8" }, { ...files, "proc/loadavg": "5000.0 1 1 1/1 1\n" });
  build.pass(1, used(1));
  expect(await build.throttle.isHolding(1, 4)).toBe(false);
  build.pass(1, used(3));
  expect(await build.throttle.isHolding(1, 4)).toBe(true);
});
