import { expect, test } from "bun:test";
import { Sandbox } from "../support/sandbox.ts";

const LOGGING = `
do_prepare() {
	echo "\${PN}:prepare" >> \${TOPDIR}/ran
}
addtask prepare before do_build
do_build() {
	echo "\${PN}:build" >> \${TOPDIR}/ran
}`;

const chain = (extra = {}) =>
  Sandbox.create({
    "classes/logging.bbclass": LOGGING,
    "recipes/app_1.0.bb": 'inherit logging\nDEPENDS = "lib"',
    "recipes/lib_2.0.bb": "inherit logging",
    ...extra,
  });

/** The tasks that a command runs. */
async function ran(build: Sandbox, ...args: string[]) {
  build.write({ ran: "" });
  await build.succeed("bitbake", ...args);
  return build.read("ran").split("\n").filter(Boolean).sort();
}

test("-c, recipe:do_task, -f and -C choose what runs", async () => {
  await using build = await chain();
  expect(await ran(build, "-cprepare", "lib")).toEqual(["lib:prepare"]);
  expect(await ran(build, "app:do_prepare", "lib")).toEqual(["app:prepare", "lib:build"]);
  expect(await ran(build, "-fc", "prepare", "app")).toEqual(["app:prepare"]);
  expect(await ran(build, "lib", "--clear-stamp=prepare")).toEqual(["lib:build", "lib:prepare"]);
});

test("BBTARGETS and BB_DEFAULT_TASK stand in for a command line that names neither", async () => {
  await using build = await chain();
  const idle = await build.bitbake();
  expect([idle.status, idle.stdout]).toEqual([1, expect.stringContaining("Nothing to do.")]);
  build.write({ "conf/local.conf": 'BBTARGETS = "lib"\nBB_DEFAULT_TASK = "prepare"' });
  expect(await ran(build)).toEqual(["lib:prepare"]);
});

test("--runall, -I, -n, and -P as wrynose spells it", async () => {
  await using build = await chain();
  expect(await ran(build, "-n", "-P", "main", "app")).toEqual([]);
  expect(build.exists("profile.log")).toBe(true);
  expect(await ran(build, "--runall", "prepare", "app")).toEqual(["app:prepare", "lib:prepare"]);
  expect(await ran(build, "-I", "lib", "app")).toEqual(["app:build"]);
});

test("-b builds one file without its dependencies, and says when the name is ambiguous", async () => {
  await using build = await chain({
    "recipes/app_1.0.bbappend": 'do_build:append() {\n\techo "limited=${BB_LIMITEDDEPS}" >> ${TOPDIR}/ran\n}',
    "recipes/broken_1.0.bb": "this does not parse",
  });
  expect(await ran(build, "-b", "app_1")).toEqual(["app:build", "app:prepare", "limited=1"]);
  expect(await build.succeed("bitbake", "-e", "-b", "recipes/lib_2.0.bb")).toContain('\nPV="2.0"\n');
  expect((await build.bitbake("-b", "_1.0")).stderr).toContain("2 matches found");
});

test("-r, -R and BBPOSTCONF are read around bitbake.conf", async () => {
  await using build = await chain({
    "conf/local.conf": 'ORDER .= " local"',
    "before.conf": 'ORDER = "before"',
    "after.conf": 'ORDER .= " after"',
    "last.conf": 'ORDER .= " last"',
  });
  build.env.BBPOSTCONF = "last.conf";
  const text = await build.succeed("bitbake", "-e", "-r", "before.conf", "-R", "after.conf");
  expect(text).toContain('\nORDER="before local after last"\n');
});

test("-s and -g give what scripts read", async () => {
  await using build = await chain();
  expect(await build.succeed("bitbake", "-s")).toMatch(/^lib +:2\.0-r0 *$/m);
  expect(await build.succeed("bitbake", "-g", "app")).toStartWith(
    "Loading cache...done.\nLoaded 2 entries from dependency cache.\nNOTE: Resolving",
  );
  expect(build.read("pn-buildlist")).toBe("app\nlib\n");
  expect(build.read("task-depends.dot")).toContain('"app.do_build" -> "lib.do_build"');
});

test("a mistyped option, target or task gets a suggestion and no stack", async () => {
  await using build = await chain({ "recipes/library_1.0.bb": "" });
  for (const [args, status, advice] of [
    [["--dryrun"], 2, "--dry-run"],
    [["--dry"], 2, "there is no option --dry"],
    [["-c"], 2, "-c needs a value"],
    [["-qv"], 2, "mutually exclusive"],
    [["-u", "toasterui"], 1, "Toaster needs BitBake"],
    [["librery"], 1, "library"],
    [["-c", "prepair", "app"], 1, "do_prepare"],
  ] as const) {
    const result = await build.bitbake(...args);
    expect([result.status, result.stderr]).toEqual([status, expect.stringContaining(advice)]);
    expect(result.output).not.toContain("$bunfs");
  }
  const unknown = await build.run("bitbake-hashclient", "list");
  expect([unknown.status, unknown.stderr]).toEqual([2, "ERROR: Unknown command list; --help shows the usage\n"]);
});

test("--version is that of the layers' series", async () => {
  await using build = await Sandbox.create({}, { series: "wrynose" });
  expect(await build.succeed("bitbake", "--version")).toBe("BitBake Build Tool Core version 2.18.0\n");
});

test("-D, BBDEBUG, -l and -q set how much is said", async () => {
  const code = 'python do_build() {\n    bb.debug(1, "one")\n    bb.debug(2, "two")\n    bb.warn("careful")\n}';
  await using build = await Sandbox.create({ "recipes/a_1.0.bb": `${code}\ndo_build[nostamp] = "1"` });
  const said = async (...args: string[]) =>
    (await build.succeed(...args, "a")).match(/: (one|two|careful)$/gm)?.join("");
  expect(await said("bitbake", "-D")).toBe(": one: careful");
  expect(await said("env", "BBDEBUG=2", "bitbake")).toBe(": one: two: careful");
  expect(await said("bitbake", "-l", "Main")).toBe(": one: careful");
  expect(await said("bitbake", "-l", "Fetcher")).toBe(": careful");
  expect(await said("bitbake", "-qqq")).toBeUndefined();
});

test("BB_CONSOLELOG, BB_LOGCONFIG and -w each record a build", async () => {
  await using build = await Sandbox.create({
    "recipes/a_1.0.bb": 'python do_build() {\n    bb.warn("careful")\n    bb.debug(1, "detail")\n}',
    "conf/local.conf": 'BB_CONSOLELOG = "${TOPDIR}/logs/1.log"\nBB_LOGCONFIG = "${TOPDIR}/logging.json"',
    "logging.json": JSON.stringify({
      version: 1,
      handlers: { file: { class: "logging.FileHandler", filename: "warnings.log", level: "WARNING" } },
      loggers: {
        BitBake: { handlers: ["file"] },
        "BitBake.Main": { level: "DEBUG", handlers: ["BitBake.verbconsole"] },
      },
    }),
  });
  expect(await build.succeed("bitbake", "-w", "events.json", "a")).toContain("do_build: detail");
  expect(build.read("logs/console-latest.log")).toContain("WARNING: a-1.0-r0 do_build: careful");
  expect(build.read("warnings.log")).toBe("a-1.0-r0 do_build: careful\n");
  const [first, ...events] = Bun.JSONL.parse(build.read("events.json"));
  expect(first.allvariables.PR.v).toBe("r0");
  const wanted = ["bb.event.BuildStarted", "bb.build.TaskSucceeded", "bb.event.BuildCompleted"];
  expect(events.map((event) => event.class).filter((name) => wanted.includes(name))).toEqual(wanted);

  build.write({ "logging.json": "{" });
  expect((await build.bitbake("a")).stderr).toContain("logging.json: cannot use this as BB_LOGCONFIG");
});

test("bitbake-getvar shows values, flags and history, and fails for what is not set", async () => {
  await using build = await chain({ "conf/local.conf": 'A = "${PV}"\nA[doc] = "text"' });
  expect(await build.getVar("lib", "A")).toBe("2.0");
  expect(await build.getVar("lib", "A", "-u")).toBe("${PV}");
  expect(await build.getVar(null, "A", "-f", "doc")).toBe("text");
  expect(await build.getVar(null, "NONE", "--ignore")).toBe("");
  expect(await build.succeed("bitbake-getvar", "-r", "app", "A")).toMatch(/local\.conf:1\n[\s\S]*\nA="1\.0"\n$/);
  const unset = await build.run("bitbake-getvar", "NONE");
  expect([unset.status, unset.stderr]).toEqual([1, "ERROR: The variable 'NONE' is not defined\n"]);
});

test("bitbake-diffsigs and bitbake-dumpsig read the files of two builds", async () => {
  await using build = await Sandbox.create({ "recipes/a_1.0.bb": "do_build() {\n\techo ${A}\n}" });
  const files = [];
  for (const value of ["old", "new"]) {
    build.write({ "conf/local.conf": `A = "${value}"` });
    expect(await build.succeed("bitbake", "-S", "none", "a")).toMatch(/Initialising tasks.*Tasks Summary/s);
    files.push(build.glob("tmp/stamps/a/*.sigdata.*").find((path) => !files.includes(path)));
  }
  expect(await build.succeed("bitbake-diffsigs", ...files)).toContain("Variable A value changed from 'old' to 'new'");
  expect(await build.succeed("bitbake-dumpsig", files[0])).toContain("Variable A value is old");
  expect((await build.run("bitbake-dumpsig", "conf/local.conf")).stderr).toContain("not a signature file");
});
