/** Times the `speed` and `critical` schedulers, and the jobserver, on made-up layers whose tasks mostly sleep. */
import { listLogs, readLog, recordFolder } from "../src/record/log.ts";
import { type RunSummary, summarise } from "../src/record/summary.ts";
import { Sandbox } from "../test/support/sandbox.ts";

const many = <Item>(count: number, make: (index: number) => Item) => Array.from({ length: count }, (_, at) => make(at));
const sleeping = (seconds: number) => `do_build() {\n\tsleep ${seconds}\n}\n`;

/** The most that jobs which ran at one time took, each counted at its peak. */
function peakMemory({ jobs }: RunSummary): number {
  const at = (time: number) => jobs.filter(({ start, seconds }) => start <= time && time < start + seconds - 0.002);
  return Math.max(...jobs.map(({ start }) => at(start).reduce((sum, { memory = 0 }) => sum + memory, 0)));
}

/** The first setting runs first, which is how later ones know the tasks' costs. */
async function compare(title: string, recipes: string[][], settings: string[], makefile = ""): Promise<void> {
  await using build = await Sandbox.create(
    Object.fromEntries(recipes.map(([name, text = ""]) => [`recipes/${name}.bb`, text])),
  );
  console.log(title);
  for (const setting of settings) {
    build.write({ "conf/local.conf": `BB_NUMBER_THREADS = "4"\n${setting}`, Makefile: makefile, jobs: "" });
    build.remove("tmp/stamps");
    await build.succeed("bitbake", "world");
    const run = summarise(readLog(listLogs(recordFolder(build.root)).at(-1) ?? ""));
    let [running, most] = [0, 0];
    for (const mark of build.read("jobs")) {
      running += mark === "+" ? 1 : -1;
      most = Math.max(most, running);
    }
    const load = makefile ? `${most} jobs at once` : `${Math.round(peakMemory(run) / 2 ** 20)} MiB at once`;
    console.log(`  ${run.seconds.toFixed(1).padStart(5)} s  ${load.padStart(16)}  ${setting.replaceAll("\n", " ")}`);
  }
}

const [SPEED, CRITICAL] = ['BB_SCHEDULER = "speed"', 'BB_SCHEDULER = "critical"'];

await compare(
  "A long tail: one task of 18 s, and 9 chains of two tasks of 3 s",
  [
    ["tail", sleeping(18)],
    ...many(9, (index) => [`lib${index}`, sleeping(3)]),
    ...many(9, (index) => [`app${index}`, `DEPENDS = "lib${index}"\n${sleeping(3)}`]),
  ],
  [SPEED, CRITICAL],
);

await compare(
  "Greedy tasks: 4 of 200 MiB and 8 small ones, 4 s each",
  [
    ...many(4, (index) => [
      `greedy${index}`,
      'python do_build() {\n    held = b"x" * (200 << 20)\n    time.sleep(4)\n}',
    ]),
    ...many(8, (index) => [`small${index}`, sleeping(4)]),
  ],
  [SPEED, `${CRITICAL}\nBUNBAKE_MEMORY_MAX = "512M"`],
);

await compare(
  "Four recipes that each run make -j 8 over 8 jobs of 2 s",
  many(4, (index) => [`made${index}`, "do_build() {\n\tmake -j 8 -C ${TOPDIR}\n}"]),
  [SPEED, `${SPEED}\nBUNBAKE_JOBSERVER = "8"`],
  "all: 1 2 3 4 5 6 7 8\n1 2 3 4 5 6 7 8:\n\t@printf + >> jobs; sleep 2; printf - >> jobs\n",
);
