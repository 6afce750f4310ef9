/** Variables that a task is given, and those that say how tasks are run. */
import { expect, test } from "bun:test";
import { chmodSync } from "node:fs";
import { Model } from "../run/model.ts";
import { EQUIVALENCE, ran, toy } from "../run/toy.ts";
import { Sandbox } from "../support/sandbox.ts";

test("a task is told its name, its file and its hash, and a parse is not", async () => {
  const names = ["BB_CURRENTTASK", "BB_RUNTASK", "BB_FILENAME", "BB_TASKHASH", "BB_WORKERCONTEXT"];
  await using build = await Sandbox.create({
    "recipes/a.bb": `def told(d):
    return " ".join(str(d.getVar(name)) for name in ${JSON.stringify(names)})
python () {
    bb.warn("parse: " + told(d))
}
python do_build() {
    bb.plain("task: " + told(d))
}`,
  });
  const { output } = await build.bitbake("a");
  const hash = build.glob("tmp/stamps/a/*")[0].split(".").at(-1);
  expect(output).toContain("parse: None None None None None\n");
  expect(output).toContain(`task: build do_build ${build.path("recipes/a.bb")} ${hash} 1\n`);
});

test("BUILDNAME is the time of the start, unless the configuration gives one", async () => {
  await using build = await Sandbox.create({
    "conf/local.conf": "",
    "recipes/a.bb": 'do_build[nostamp] = "1"\npython do_build() {\n    bb.plain("in " + d.getVar("BUILD" + "NAME"))\n}',
  });
  expect(await build.succeed("bitbake", "a")).toMatch(/^in \d{14}$/m);
  build.write({ "conf/local.conf": 'BUILDNAME = "nightly"' });
  expect(await build.succeed("bitbake", "a")).toContain("in nightly\n");
});

test("logs and scripts go to T, and a function runs in B only if its [dirs] says so", async () => {
  await using build = await Sandbox.create({
    "recipes/a.bb": `T = "\${TOPDIR}/notes"
B = "\${TOPDIR}/objects"
do_build[postfuncs] = "inside"
do_build() {
	echo "first in $PWD"
}
inside[dirs] = "\${B}"
inside() {
	echo "then in $PWD"
}`,
  });
  await build.succeed("bitbake", "a");
  expect(build.read("notes/log.do_build").match(/^\w+ in .*/gm)).toEqual([
    `first in ${build.root}`,
    `then in ${build.path("objects")}`,
  ]);
  expect(build.read("notes/run.do_build")).toContain("first in");
});

test("FAKEROOT is put before the script of a shell function that is marked fakeroot", async () => {
  await using build = await Sandbox.create({
    wrapper: '#!/bin/sh\nWRAPPED=yes exec "$@"\n',
    "recipes/a.bb": `FAKEROOT = "\${TOPDIR}/wrapper"
do_build[postfuncs] = "marked"
do_build() {
	echo "plain [$WRAPPED]" >> \${TOPDIR}/seen
}
fakeroot marked() {
	echo "marked [$WRAPPED]" >> \${TOPDIR}/seen
}`,
  });
  chmodSync(build.path("wrapper"), 0o755);
  await build.succeed("bitbake", "a");
  expect(build.read("seen")).toBe("plain []\nmarked [yes]\n");
});

test("a failed task's log is printed only with BBINCLUDELOGS", async () => {
  await using build = await Sandbox.create({ "recipes/a.bb": "do_build() {\n\techo $(expr 6000 + 543)th\n\tfalse\n}" });
  expect((await build.bitbake("a")).output).not.toContain("| 6543th");
  build.write({ "conf/local.conf": 'BBINCLUDELOGS = "yes"' });
  expect((await build.bitbake("a")).output).toContain("| 6543th");
});

test("the metadata's functions say what can be restored, and what need not be", async () => {
  await using build = await toy({ lib: "", app: 'DEPENDS = "lib"' });
  const afresh = (conf: string) => {
    build.write({ "conf/local.conf": conf, "classes/choices.bbclass": "def never(*_, **__):\n    return set()" });
    build.remove("tmp/stamps");
    return ran(build, "app");
  };
  const never = (name: string) => `INHERIT += "choices"\n${name}:forcevariable = "never"`;
  await afresh("");
  // The toy layer's own functions would restore app alone.
  expect((await afresh(never("BB_SETSCENE_DEPVALID"))).sort()).toEqual([
    "app:install_setscene",
    "lib:install_setscene",
  ]);
  expect(await afresh(never("BB_HASHCHECK_FUNCTION"))).toContain("app:compile");
});

test("a second warning of low space waits until it has fallen by BB_DISKMON_WARNINTERVAL", async () => {
  // The task turns the watched folder into a link to a file system with no room at all, which HALT then reports too.
  await using build = await Sandbox.create({
    "recipes/a.bb": "do_build() {\n\trmdir ${TOPDIR}/watched\n\tln -s /proc ${TOPDIR}/watched\n\tsleep 600\n}",
  });
  const warningsOfNoRoom = async (interval: string) => {
    build.remove("watched");
    build.write({
      "conf/local.conf": `BB_DISKMON_DIRS = "HALT,\${TOPDIR}/watched,1K, WARN,\${TOPDIR}/watched,900000G,"
BB_DISKMON_WARNINTERVAL = "${interval}"
BB_HEARTBEAT_EVENT = "0.1"`,
    });
    return (await build.bitbake("a")).output.match(/0\.000GB left/g)?.length;
  };
  expect([await warningsOfNoRoom("1M,"), await warningsOfNoRoom("900000G,")]).toEqual([2, 1]);
});

test("PERSISTENT_DIR holds the database of the build's own hash equivalence server", async () => {
  await using build = await toy(
    { a: "" },
    `PERSISTENT_DIR = "\${TOPDIR}/lasting"\nBB_HASHSERVE = "auto"\n${EQUIVALENCE}`,
  );
  await build.succeed("bitbake", "a");
  expect(build.glob("**/hashserv.db")).toEqual(["lasting/hashserv.db"]);
});

test("BB_NUMBER_THREADS is how many tasks run at once", async () => {
  for (const threads of [2, 5]) {
    using model = new Model(Array(8).fill({ depends: [] }), { BB_NUMBER_THREADS: String(threads) });
    const full = Promise.withResolvers<void>();
    let [running, most] = [0, 0];
    await model.run(async () => {
      most = Math.max(most, ++running);
      if (running === threads) setImmediate(full.resolve);
      await full.promise;
      running--;
      return 0;
    });
    expect(most).toBe(threads);
  }
});
