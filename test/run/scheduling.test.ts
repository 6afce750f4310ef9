import { expect, test } from "bun:test";
import { statfsSync } from "node:fs";
import { journal, ran, reached, release, toy, watched } from "./toy.ts";

const pausing = (name: string) => `do_compile:prepend() {\n\tpause ${name}\n}`;

test("each scheduler has its order, and a layer can bring one", async () => {
  await using build = await toy({ a: "", b: "", c: "", d: 'DEPENDS = "c"' });
  const order = async (scheduler: string) => {
    build.write({
      "conf/local.conf": `BB_NUMBER_THREADS = "1"\nBB_SCHEDULERS = "toy.Backwards"\nBB_SCHEDULER = "${scheduler}"`,
    });
    build.remove("tmp/stamps");
    return (await ran(build, "--no-setscene", "a", "b", "d")).map((task) => task.slice(0, 3)).join(" ");
  };
  expect(await order("speed")).toStartWith("c:c c:i");
  expect(await order("completion")).toMatch(/^((\w):c \2:i ?){4}$/);
  expect(await order("backwards")).toBe("c:c c:i d:c d:i b:c b:i a:c a:i");
  await expect(order("quick")).rejects.toThrow("Available schedulers: basic, speed, completion, critical, backwards");
});

test("tasks run side by side, and [lockfiles] keeps them apart", async () => {
  const locked = `do_install[lockfiles] = "\${TOPDIR}/one.lock"
do_install:append() {
	mkdir \${TOPDIR}/inside
	sleep 0.2
	rmdir \${TOPDIR}/inside
}`;
  await using build = await toy({ a: `${pausing("a")}\n${locked}`, b: `${pausing("b")}\n${locked}` });
  const { result } = watched(build, "a", "b");
  await reached(build, "a", "b");
  release(build, "a", "b");
  expect((await result).status).toBe(0);
});

test("over a limit on load, tasks are held back and say why, but one always runs", async () => {
  // Work of its own makes sure that the machine has some load.
  const busy = "do_compile:prepend() {\n\twhile [ ! -e ${TOPDIR}/busy.go ]; do :; done\n}";
  await using build = await toy({ a: busy, b: pausing("b"), c: "" }, 'BB_LOADFACTOR_MAX = "0.0001"');
  const spinner = build.start("sh", "-c", "while grep -q '^0.00 ' /proc/loadavg; do :; done");
  await spinner.result;
  const { says, result } = watched(build, "a", "b", "c");
  await says("Load factor (>0.0001) is limiting task startup");
  release(build, "busy", "b");
  const { status, output } = await result;
  expect(status).toBe(0);
  const events = output.match(/Running task|Succeeded/g)?.join();
  expect(events?.split("Running task").length).toBe(7);
  expect(events?.slice(-100)).not.toContain("Running task,Running task");
});

test("a setting that makes no sense stops the build before its first task", async () => {
  await using build = await toy({ a: "" });
  for (const setting of ['BB_NUMBER_THREADS = "0"', 'BB_PRESSURE_MAX_IO = "much"', 'BB_DISKMON_DIRS = "STOP,/,1G,"']) {
    build.write({ "conf/local.conf": setting });
    const { status, output } = await build.bitbake("a");
    expect([status, journal(build)]).toEqual([1, []]);
    expect(output).toMatch(new RegExp(`ERROR: Invalid .*${setting.split(" ")[0]}`));
  }
});

/** The watched folder is a link, which the test turns from a file system with room to one that has none. */
async function runningLow(action: string, limits: string) {
  const conf = `BB_DISKMON_DIRS = "${action},\${TOPDIR}/watched,${limits}"\nBB_HEARTBEAT_EVENT = "0.1"`;
  const build = await toy({ a: pausing("a") }, conf);
  const run = watched(build, "a");
  await reached(build, "a");
  build.remove("watched");
  await build.succeed("ln", "-s", "/proc", "watched");
  return { build, ...run, [Symbol.asyncDispose]: () => build[Symbol.asyncDispose]() };
}

test("the disk monitor's WARN warns once and lets the build finish", async () => {
  await using low = await runningLow("WARN", "1M,");
  await low.says("WARNING: The free space of");
  release(low.build, "a");
  const { status, output } = await low.result;
  expect([status, output.match(/WARNING: The free/g)?.length]).toEqual([0, 1]);
});

test("the disk monitor's STOPTASKS lets the running task finish and starts no other", async () => {
  await using low = await runningLow("STOPTASKS", "1M,");
  await low.says("No new tasks can be executed");
  release(low.build, "a");
  const { status, output } = await low.result;
  expect([status, journal(low.build)]).toEqual([1, ["a:compile"]]);
  expect(output).toContain("do_compile: Succeeded");
});

test("the disk monitor's HALT ends the running task", async () => {
  await using low = await runningLow("HALT", "1M,");
  const { status, output } = await low.result;
  expect([status, low.build.glob("tmp/stamps/a/*")]).toEqual([1, []]);
  expect(output).toContain("Immediately halt");
});

test("the disk monitor counts inodes where the file system does", async () => {
  await using build = await toy({ a: "" }, 'BB_DISKMON_DIRS = "STOPTASKS,${TMPDIR},,900000G"');
  const hasInodes = statfsSync(build.root).files > 0;
  const { status, output } = await build.bitbake("a");
  expect([status === 1, output.includes("The free inode of")]).toEqual([hasInodes, hasInodes]);
});
