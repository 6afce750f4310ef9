import { expect, test } from "bun:test";
import { MemoryBudget } from "../../src/run/memory.ts";
import { Board } from "../../src/ui/board.ts";
import { ran, toy } from "./toy.ts";

test("a small task overtakes a large one that waits for memory only if that does not delay it", () => {
  const costs = { running: [10, 6], large: [5, 9], brief: [3, 4], long: [20, 4], tiny: [20, 1], huge: [1, 99] };
  const tasks = Object.keys(costs).map((name, index) => ({ index, name, variant: { head: { pn: "a" } } }));
  const [running, large, brief, long, tiny, huge] = tasks;
  const context = { configuration: { getVar: () => "10" }, ui: { board: new Board(), narrate() {} } };
  const estimates = Object.values(costs).map(([seconds, memory]) => ({ seconds, memory }));
  const budget = new MemoryBudget(context, estimates, () => 0);
  expect([running, huge].map(budget.admission([]))).toEqual([true, true]);
  expect([large, long, brief, tiny].map(budget.admission([running]))).toEqual([false, false, true, true]);
  expect(context.ui.board.heldBack).toBe("Memory is limiting task startup");
});

test("the critical scheduler learns what tasks cost, starts the longest first and keeps greedy ones apart", async () => {
  const greedy = 'do_compile[prefuncs] = "eat"\npython eat() {\n    b"x" * (100 << 20)\n}';
  await using build = await toy({ a: greedy, b: greedy, slow: "" }, 'BB_SCHEDULER = "critical"');
  const targets = ["a", "b", "slow", "-c", "compile"];
  build.write({ "cache/bunbake-costs.json": "damaged" });
  await ran(build, ...targets);
  const costs = JSON.parse(build.read("cache/bunbake-costs.json"));
  expect(costs[":a:do_compile"].memory).toBeGreaterThan(100 << 20);

  costs[":slow:do_compile"].seconds = 1000;
  build.write({
    "cache/bunbake-costs.json": JSON.stringify(costs),
    "conf/local.conf": 'BB_SCHEDULER = "critical"\nBUNBAKE_MEMORY_MAX = "200M"\nBB_NUMBER_THREADS = "3"',
  });
  build.remove("tmp/stamps");
  const output = await build.succeed("bitbake", ...targets);
  expect(output).toMatch(/Running task 1 of 3 .*slow_1.0.bb/);
  expect(output).toMatch(/Memory is limiting task startup: [ab]:do_compile needs 1\d\d MiB/);
  expect(output.match(/(?<=recipe [ab]-.*: )(Started|Succeeded)/g)?.join()).toBe("Started,Succeeded,Started,Succeeded");
});

test("under BUNBAKE_JOBSERVER the makes of all tasks share its slots, and no hash changes", async () => {
  const making = (jobs: string) => `do_compile() {\n\tmake ${jobs} -f \${TOPDIR}/Makefile "WHO=\${PN} here"\n}`;
  await using build = await toy({ a: making("-j 8"), b: making("-j8"), serial: making("-j 1") });
  build.write({
    Makefile: `all: 1 2 3 4 5 6\n1 2 3 4 5 6:\n\t@echo "+ $(WHO) $(MAKEFLAGS)" >> jobs; sleep 0.1; echo "- $(WHO)" >> jobs\n`,
    "conf/local.conf": 'BB_NUMBER_THREADS = "3"\nBUNBAKE_JOBSERVER = "3"',
  });
  await ran(build, "a", "b", "serial", "-c", "compile");
  const lines = build.read("jobs").trim().split("\n");
  let running = 0;
  // Each of the three makes has one slot of its own, and there are two tokens.
  expect(Math.max(...lines.map((line) => (running += line.startsWith("+") ? 1 : -1)))).toBeLessThanOrEqual(5);
  const sharing = lines.filter((line) => line.includes("--jobserver-auth")).map((line) => line.slice(2, 8));
  expect([sharing.length, [...new Set(sharing)].sort()]).toEqual([12, ["a here", "b here"]]);
  build.write({ "conf/local.conf": "" });
  expect(await ran(build, "a", "b", "serial", "-c", "compile")).toEqual([]);
});
