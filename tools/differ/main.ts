/** Compares bunbake with a BitBake on random metadata. See docs/development.md. */
import { join, resolve } from "node:path";
import { defineCommand, runMain } from "citty";
import { UserError } from "../../src/base/errors.ts";
import { type Case, type Generator, render } from "./case.ts";
import { Judge, type Verdict } from "./compare.ts";
import { language } from "./language.ts";
import { providers } from "./providers.ts";
import { Random } from "./random.ts";
import { Site } from "./site.ts";

const GENERATORS: Record<string, Generator> = { language, providers };
const CASES_PER_RUN = 100;
const DIFFERENCES_SHOWN = 4;

interface Plan {
  seeds: number[];
  /** How many of the cases that differ are shrunk and shown. */
  show: number;
  /** Where to leave a build folder for each case shown. */
  keep: string | undefined;
}

function wholeNumber(option: string, text: string): number {
  if (!/^\d+$/.test(text)) throw new UserError(`--${option} must be a whole number, and not '${text}'`);
  return Number(text);
}

function print(title: string, one: Case, { differences }: Verdict): void {
  const files = new Map<string, string>();
  render(one, "k0k", files);
  console.log(`\n=== ${title}`);
  for (const [path, text] of files) if (text) console.log(`--- ${path}\n${text.trimEnd()}`);
  console.log(`--- ${differences.length} differences`);
  for (const text of differences.slice(0, DIFFERENCES_SHOWN)) console.log(text.replace(/^(.{400}).+$/gm, "$1..."));
}

/** Returns whether the engines agree. */
async function compare(site: Site, kind: string, generator: Generator, plan: Plan): Promise<boolean> {
  const judge = new Judge(site, generator);
  const results: { seed: number; one: Case; verdict: Verdict }[] = [];
  for (let from = 0; from < plan.seeds.length; from += CASES_PER_RUN) {
    const batch = plan.seeds
      .slice(from, from + CASES_PER_RUN)
      .map((seed) => ({ seed, one: generator.generate(new Random(`${kind} ${seed}`), site.dialect) }));
    const verdicts = await judge.judge(batch.map(({ one }) => one));
    results.push(...batch.map((entry, at) => ({ ...entry, verdict: verdicts[at] as Verdict })));
  }
  const differing = results.filter(({ verdict }) => verdict.differences.length > 0);
  for (const { seed, one, verdict } of differing.slice(0, plan.show)) {
    const [small, smallVerdict] = await judge.shrink(one, verdict);
    print(`${kind}, seed ${seed}`, small, smallVerdict);
    if (plan.keep) site.layOut(join(plan.keep, `${kind}-${seed}`), judge.files([[0, small]]));
  }
  const rejected = results.filter(({ verdict }) => verdict.rejected);
  for (const { seed, verdict } of rejected.slice(0, plan.show)) {
    console.log(`\n=== ${kind}, seed ${seed}, is rejected by BitBake\n${verdict.rejected?.slice(-400)}`);
  }
  const facts = results.reduce((sum, { verdict }) => sum + verdict.facts, 0);
  const tally = (some: typeof results) => `${some.length} [${some.map(({ seed }) => seed).join(" ")}]`;
  const counts = `${results.length} cases, ${facts} facts, BitBake rejects ${tally(rejected)}`;
  console.log(`${site.dialect.series} ${kind}: ${counts}, differing ${tally(differing)}`);
  return facts > 0 && differing.length === 0;
}

await runMain(
  defineCommand({
    meta: { name: "differ", description: "Compares bunbake with a BitBake on random metadata" },
    args: {
      bitbake: { type: "string", required: true, description: "A checkout of BitBake; its release sets the series" },
      bunbake: { type: "string", default: join(import.meta.dir, "../../dist/bunbake"), description: "The binary" },
      seed: { type: "string", default: "1", description: "The seed of the first case; the others count up" },
      count: { type: "string", default: "100", description: "How many cases of each kind" },
      only: { type: "enum", options: Object.keys(GENERATORS), description: "Just one kind of case" },
      show: { type: "string", default: "3", description: "How many differing cases of each kind to shrink and print" },
      keep: { type: "string", description: "A folder in which to leave each printed case" },
    },
    async run({ args }) {
      try {
        const first = wholeNumber("seed", args.seed);
        const seeds = Array.from({ length: wholeNumber("count", args.count) }, (_, at) => first + at);
        const plan = { seeds, show: wholeNumber("show", args.show), keep: args.keep };
        using site = new Site(resolve(args.bitbake), resolve(args.bunbake));
        for (const [kind, generator] of Object.entries(GENERATORS)) {
          if ((args.only ?? kind) === kind && !(await compare(site, kind, generator, plan))) process.exitCode = 1;
        }
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        console.error(`ERROR: ${error.message}`);
        process.exitCode = 1;
      }
    },
  }),
);
