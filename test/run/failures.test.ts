import { expect, test } from "bun:test";
import { installation } from "../support/sandbox.ts";
import { journal, ran, toy } from "./toy.ts";

function expectNoStackOfOurs(output: string): void {
  expect(output).not.toContain(installation());
  expect(output).not.toMatch(/\$bunfs|\.ts:\d+/);
}

test("a failed shell task shows its output and where its log is, and leaves no stamp", async () => {
  await using build = await toy({ a: "do_compile() {\n\techo the cause\n\texit 3\n}" }, 'BBINCLUDELOGS = "yes"');
  const { status, output } = await build.bitbake("a");
  expect(status).toBe(1);
  expect(output).toMatch(/ERROR: Logfile of failure stored in: \S+\/log\.do_compile\.\d+/);
  expect(output).toContain("Log data follows:");
  expect(output).toContain("| the cause");
  expect(output).toContain("failed with exit code 3");
  expect(output).toContain(`ERROR: Task (${build.path("recipes/a_1.0.bb")}:do_compile) failed with exit code '1'`);
  expectNoStackOfOurs(output);
  expect(build.glob("tmp/stamps/a/*")).toEqual([]);
});

test("BBINCLUDELOGS_LINES shortens the log that is shown", async () => {
  await using build = await toy(
    { a: "do_compile() {\n\tseq 101 120\n\tfalse\n}" },
    'BBINCLUDELOGS = "yes"\nBBINCLUDELOGS_LINES = "8"',
  );
  const { output } = await build.bitbake("a");
  expect(output).toContain("| 120");
  expect(output).not.toContain("101\n");
});

test("a Python task's traceback names the lines of the recipe and of the class that it called", async () => {
  await using build = await toy({ a: "inherit helper\n\npython do_compile() {\n    x = 1\n    divide(x)\n}" });
  build.write({ "classes/helper.bbclass": "# Helps\ndef divide(x):\n    return x / 0" });
  const { status, output } = await build.bitbake("a");
  expect(status).toBe(1);
  expect(output).toMatch(/recipes\/a_1\.0\.bb", line 5, in do_compile\n\s+divide\(x\)/);
  expect(output).toMatch(/classes\/helper\.bbclass", line 3, in divide/);
  expect(output).toContain("ZeroDivisionError");
  expectNoStackOfOurs(output);
});

test("with -k the tasks that do not need a failed one still run", async () => {
  await using build = await toy({
    broken: 'python do_compile() {\n    bb.fatal("no luck")\n}',
    user: 'DEPENDS = "broken"',
    exits: "python do_compile() {\n    raise SystemExit(0)\n}",
    unexpandable: 'do_compile[dirs] = "${@1 / (0 if d.getVar("BB_RUNTASK") else 1)}"',
    fine: "",
  });
  const { status, output } = await build.bitbake("-k", "user", "exits", "unexpandable", "fine");
  expect(status).toBe(1);
  expect(output).toContain("ERROR: broken-1.0-r0 do_compile: no luck");
  expect(output).toContain("ZeroDivisionError");
  expect(output).toContain("Summary: 3 tasks failed");
  expectNoStackOfOurs(output);
  expect(journal(build).filter((task) => /fine|user/.test(task))).toEqual(["fine:compile", "fine:install"]);
});

test("a hash that differs between parsing and running is traced to its variable", async () => {
  await using build = await toy({
    a: 'WORD := "${@time.time_ns()}"',
    b: 'WORD := "${@open(d.expand("${TOPDIR}/word")).read()}"',
  });
  build.write({ word: "old" });
  const { status, output } = await build.bitbake("a");
  expect(status).toBe(1);
  expect(output).toContain("the basehash value changed");
  expect(output).toMatch(/WORD is "\d+" in a parse, but "\d+" in the task/);

  await ran(build, "b");
  build.write({ word: "new" });
  expect((await build.bitbake("b", "-c", "compile", "-f")).output).toContain(
    'WORD is "old" in a parse, but "new" in the task',
  );
});
