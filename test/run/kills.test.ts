import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import type { Sandbox } from "../support/sandbox.ts";
import { until } from "../support/until.ts";
import { seeded } from "./model.ts";
import { EQUIVALENCE, journal, processesOf, ran, reached, release, toy, watched } from "./toy.ts";

const PAUSING = "do_compile:prepend() {\n\techo $PPID > ${TOPDIR}/pid\n\tpause a\n}";
/** It ignores SIGTERM, and leaves a daemon that does too. */
const STUBBORN = "do_compile:prepend() {\n\ttrap '' TERM\n\t(setsid sleep 1000 >/dev/null 2>&1 &)\n\tpause a\n}";

const allGone = (build: Sandbox) => until(() => processesOf(build).length === 0);
const stamps = (build: Sandbox) => build.glob("tmp/stamps/a/*").filter((path) => !path.includes(".sigdata."));
const parentOf = (pid: number) => Number(/^PPid:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]);

test("the first Ctrl-C lets the running task finish, and meanwhile a second build is told who has the folder", async () => {
  await using build = await toy({ a: PAUSING });
  const { process, says, result } = watched(build, "a");
  await reached(build, "a");
  process.kill("SIGINT");
  await says("Keyboard Interrupt, closing down");
  const second = await build.bitbake("a");
  expect(second.status).toBe(1);
  expect(second.output).toContain(`bitbake.lock is held by process ${process.pid}`);
  release(build, "a");
  expect([(await result).status, journal(build)]).toEqual([1, ["a:compile"]]);
  expect(await ran(build, "a")).toEqual(["a:install"]);
});

test("the second Ctrl-C stops the running task", async () => {
  await using build = await toy({ a: PAUSING });
  const { process, says, result } = watched(build, "a");
  await reached(build, "a");
  process.kill("SIGINT");
  await says("closing down");
  process.kill("SIGINT");
  expect([(await result).status, stamps(build)]).toEqual([1, []]);
  await allGone(build);
});

test("the third Ctrl-C exits without waiting for a task that will not stop", async () => {
  await using build = await toy({ a: STUBBORN });
  const { process, says, result } = watched(build, "a");
  await reached(build, "a");
  for (const answer of ["closing down", "stopping"]) {
    process.kill("SIGINT");
    await says(answer);
  }
  process.kill("SIGINT");
  const { status, output } = await result;
  expect([status, output.includes("Tasks Summary")]).toEqual([1, false]);
  await allGone(build);
});

test("kill -9 leaves no process, not even a task's daemon, and no file outside the build folder", async () => {
  await using build = await toy({ a: STUBBORN }, `${EQUIVALENCE}PRSERV_HOST = "localhost:0"`);
  build.env.TMPDIR = build.path("home");
  const { process } = watched(build, "a");
  await reached(build, "a");
  process.kill("SIGKILL");
  await allGone(build);
  expect([stamps(build), build.glob("home/bunbake-*")]).toEqual([[], []]);
});

test("a task that is killed fails by the signal's name, and the stamp of its earlier run is gone", async () => {
  await using build = await toy({ a: PAUSING });
  release(build, "a");
  await ran(build, "a", "-c", "compile");
  for (const name of ["a.go", "a.reached"]) build.remove(name);
  const { result } = watched(build, "a", "-c", "compile", "-f");
  await reached(build, "a");
  process.kill(Number(build.read("pid")), "SIGKILL");
  const { status, output } = await result;
  expect([status, stamps(build).filter((path) => !path.endsWith(".taint"))]).toEqual([1, []]);
  expect(output).toContain("killed by SIGKILL; the machine may have run out of memory");
  await allGone(build);
});

test("a worker that dies takes its tasks along and fails the build", async () => {
  await using build = await toy({ a: PAUSING });
  const { result } = watched(build, "a");
  await reached(build, "a");
  process.kill(parentOf(Number(build.read("pid"))), "SIGKILL");
  const { status, output } = await result;
  expect([status, stamps(build)]).toEqual([1, []]);
  expect(output).toMatch(/ERROR: Worker process \(\d+\) exited unexpectedly \(SIGKILL\)/);
  await allGone(build);
});

test("a full disk under a task's log gives a clear message and no stamp", async () => {
  await using build = await toy({ a: "" }, 'BB_LOGFMT = "full"');
  build.write({ "tmp/work/a/temp/keep": "" });
  await build.succeed("ln", "-s", "/dev/full", "tmp/work/a/temp/full");
  build.write({ "recipes/a_1.0.bb": "do_compile:append() {\n\techo output\n}" });
  const { status, output } = await build.bitbake("a");
  expect([status, stamps(build)]).toEqual([1, []]);
  expect(output).toMatch(/ERROR: .*No space left on device/);
  expect(output).not.toContain("Traceback");
});

test("however often a build is killed, the same command ends with the same result", async () => {
  const random = seeded(6);
  const names = Array.from({ length: 6 }, (_, index) => `r${index}`);
  const depends = (index: number) => names.slice(0, index).filter((_, at) => at === index - 1 || random() < 0.4);
  const recipes = Object.fromEntries(names.map((name, index) => [name, `DEPENDS = "${depends(index).join(" ")}"`]));
  await using build = await toy(recipes, EQUIVALENCE);
  const results = () => names.map((name) => build.read(`tmp/installed/${name}`));
  await ran(build, ...names);
  const expected = results();

  for (const kept of [[], ["archives"]]) {
    for (const folder of ["tmp", "cache", "archives"]) if (!kept.includes(folder)) build.remove(folder);
    for (let kills = 0; kills < 4; kills++) {
      // The moment is some way past a line of output, so that it does not depend on the machine's speed.
      const [lines, delay] = [Math.floor(random() * 9), random() * 60];
      const { process } = watched(build, ...names);
      await until(() => build.read("console").split("\n").length > lines || process.exitCode !== null);
      await Bun.sleep(delay);
      const victims = random() < 0.5 ? [process.pid] : processesOf(build);
      await build.run("sh", "-c", `kill -9 ${victims.join(" ")}`);
      await allGone(build);
    }
    const { status, output } = await build.bitbake(...names);
    expect([status, output.match(/ERROR.*/)]).toEqual([0, null]);
    expect(results()).toEqual(expected);
  }
}, 180_000);
