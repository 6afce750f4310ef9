import { expect, test } from "bun:test";
import { Sandbox } from "../support/sandbox.ts";
import { until } from "../support/until.ts";

/** Runs a command in a real pseudo-terminal. */
function inTerminal(build: Sandbox, command: string[], env = {}) {
  const screen = { text: "" };
  const child = Bun.spawn(command, {
    cwd: build.root,
    env: { ...build.env, TERM: "xterm", ...env },
    terminal: { cols: 100, rows: 20, data: (_, bytes) => (screen.text += Buffer.from(bytes).toString()) },
  });
  const shows = (pattern: RegExp) => until(() => pattern.test(screen.text));
  return { screen, child, shows, [Symbol.dispose]: () => child.kill("SIGKILL") };
}

const WAITING = `
do_build[progress] = "percent"
do_build() {
	echo 40%
	while [ -d \${TOPDIR} ] && [ ! -e \${TOPDIR}/go ]; do sleep 0.05; done
}`;

test("a terminal shows the running task with its progress, and follows a resize", async () => {
  await using build = await Sandbox.create({ "recipes/slow_1.0.bb": WAITING });
  using run = inTerminal(build, ["bitbake", "slow"]);
  await run.shows(/0: slow-1\.0-r0 do_build - \d+s \(pid \d+\) +40% \|#+ +\|/);
  run.child.terminal.resize(30, 20);
  // The two lines of 99 characters now take four rows each, and all of those must go.
  await run.shows(/\[8A.\[J[^\n]{1,30}\n0: slow-1\.0-r0 do_build[^\n]{1,7}\n/);
  build.write({ go: "" });
  expect(await run.child.exited).toBe(0);
  await run.shows(/Tasks Summary/);
  expect(run.screen.text).not.toContain("Running task");
});

const FAILING = {
  "recipes/bad_1.0.bb": 'do_build() {\n\techo "cannot find widget.h"\n\tfalse\n}',
  "recipes/top_1.0.bb": 'DEPENDS = "bad"',
};

test("the first error comes last, with its log, and NO_COLOR takes the colours away", async () => {
  await using build = await Sandbox.create(FAILING);
  for (const NO_COLOR of ["", "1"]) {
    using run = inTerminal(build, ["bitbake", "top"], { NO_COLOR });
    expect(await run.child.exited).toBe(1);
    await run.shows(
      /First error: bad-1\.0-r0 do_build[\s\S]*\| cannot find widget\.h[\s\S]*log: \S+log\.do_build\.\d+\s*$/,
    );
    expect(run.screen.text.includes("[1;31m")).toBe(!NO_COLOR);
  }
});

test("a pipe gets plain lines", async () => {
  await using build = await Sandbox.create(FAILING);
  const { output, stdout } = await build.bitbake("top");
  expect(output).not.toContain("\x1b");
  expect(stdout).toContain("NOTE: recipe bad-1.0-r0: task do_build: Started");
  expect(stdout).toMatch(/First error: .*\n {2}log: \S+\n$/);
});

test("a long job of a layer's handler is shown once, by bitbake and to a script", async () => {
  await using build = await Sandbox.create({
    "recipes/a_1.0.bb": "",
    "conf/local.conf": 'INHERIT += "slow"',
    "classes/slow.bbclass": `addhandler slow
slow[eventmask] = "bb.event.BuildStarted"
python slow() {
    bb.event.fire(bb.event.ProcessStarted("Asking mirrors", 2), d)
    for done in (1, 2):
        bb.event.fire(bb.event.ProcessProgress("Asking mirrors", done), d)
    bb.event.fire(bb.event.ProcessFinished("Asking mirrors"), d)
}`,
  });
  const script = 'import bb.tinfoil\nwith bb.tinfoil.Tinfoil() as t:\n    t.prepare()\n    t.build_targets("a")';
  for (const output of [await build.succeed("bitbake", "a"), await build.python(script)]) {
    expect(output.match(/^Asking.*/gm)).toEqual(["Asking mirrors...done."]);
  }
});

const TYPED = [
  ["bitbake zeb", "bitbake zebra"],
  ["bitbake zebra:do_comp", "bitbake zebra:do_compile"],
  ["bitbake-layers show-ov", "bitbake-layers show-overlayed"],
  ["bitbake --show-v", "bitbake --show-versions"],
];

for (const [shell, options, setup] of [
  ["bash", ["--norc"], ""],
  ["zsh", ["-f"], "autoload -U compinit; compinit -u -D;"],
] as const) {
  test.skipIf(!Bun.which(shell))(`${shell} completes recipes, tasks, subcommands and options`, async () => {
    await using build = await Sandbox.create({ "recipes/zebra_1.0.bb": "" });
    using run = inTerminal(build, [shell, ...options, "-i"], { EDITOR: "emacs" });
    run.child.terminal.write(`${setup} eval "$(bunbake completions ${shell})"; echo ready$((1 + 1))\n`);
    await run.shows(/ready2/);
    // Ctrl-A goes to the start of the line, so that the completed command is echoed and not run.
    for (const [typed] of TYPED) run.child.terminal.write(`${typed}\t\x01>>typed echo \n`);
    await until(() => build.exists("typed") && build.read("typed").split("\n").length > TYPED.length);
    expect(build.read("typed").trim().split("\n")).toEqual(TYPED.map(([, completed]) => completed));
  });
}
