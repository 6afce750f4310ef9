import { expect, test } from "bun:test";
import { statSync } from "node:fs";
import { Sandbox } from "../support/sandbox.ts";
import { until } from "../support/until.ts";

// A server ends by itself when its folder goes, so a failed test leaves none behind.
const RECIPE = {
  "recipes/a_1.0.bb": 'python do_build() {\n    bb.plain("says " + d.getVar("WORD"))\n}\nWORD ?= "one"',
};

const isRunning = async (build: Sandbox) => (await build.bitbake("--status-only")).status === 0;

test("BB_SERVER_TIMEOUT leaves a server that only its owner can reach, until it is idle or killed", async () => {
  await using build = await Sandbox.create({ ...RECIPE, "conf/local.conf": 'BB_SERVER_TIMEOUT = "600"' });
  expect(await isRunning(build)).toBeFalse();
  await build.succeed("bitbake", "-p");
  expect(await isRunning(build)).toBeTrue();
  expect(statSync(build.path("bunbake.sock")).mode & 0o777).toBe(0o600);
  expect(await build.succeed("bitbake", "-m")).toContain("Terminated");
  expect(await isRunning(build)).toBeFalse();

  await build.succeed("bitbake", "--server-only", "-T", "0.1");
  await until(() => !build.exists("bunbake.sock"));
});

test("a remote client needs the secret, and gets builds that see every edit", async () => {
  await using build = await Sandbox.create(RECIPE);
  const port = /port: (\d+)/.exec(await build.succeed("bitbake", "--server-only", "-B", "localhost:0"))?.[1];
  const remote = (...rest: string[]) => build.run("env", "-C", "/", `BBSERVER=localhost:${port}`, ...rest);
  const observer = Bun.spawn(["bitbake", "--observe-only"], {
    cwd: build.root,
    env: build.env,
    stdout: Bun.file(build.path("seen")),
    stderr: "ignore",
  });
  await until(() => build.exists("seen") && build.read("seen").includes("Observing"));

  expect((await remote("bitbake", "a")).stdout).toContain("says one");
  build.write({ "conf/local.conf": 'WORD ?= "two"' });
  expect((await remote("bitbake", "a")).stdout).toContain("says two");
  expect((await remote("BB_ENV_PASSTHROUGH_ADDITIONS=WORD", "WORD=three", "bitbake", "a")).stdout).toContain(
    "says three",
  );
  expect((await remote("bitbake", "absent")).status).toBe(1);
  for (const stranger of ["BBTOKEN=guess", `HOME=${build.path("stranger")}`]) {
    expect((await remote(stranger, "bitbake", "-m")).stderr).toContain("needs its secret");
  }

  expect((await remote("bitbake", "-m")).stdout).toContain("Terminated");
  await observer.exited;
  expect(build.read("seen").match(/says \w+/g)).toEqual(["says one", "says two", "says three"]);
  expect((await remote("bitbake", "a")).stderr).toContain("No bunbake server answers");
});

test("the socket of a dead server hinders nothing", async () => {
  await using build = await Sandbox.create(RECIPE);
  await build.python("import socket; socket.socket(socket.AF_UNIX).bind('bunbake.sock')");
  expect(await isRunning(build)).toBeFalse();
  expect(await build.succeed("bitbake", "a")).toContain("says one");
  await build.succeed("bitbake", "--server-only");
  expect(await isRunning(build)).toBeTrue();
});
