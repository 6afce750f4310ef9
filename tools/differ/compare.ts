/** Runs many cases at once under both engines, and shrinks those on which the two disagree. */
import { UserError } from "../../src/base/errors.ts";
import { type Case, type Generator, NAME, render } from "./case.ts";
import type { Engine, Outcome, Site } from "./site.ts";

const CASE_NAME = /k(\d+)k/;
/** These only follow from other facts, so they are shown last. */
const DERIVED = / (basehash|taskhash|unihash|runtaskhashes|taskdeps)\b/;

export interface Verdict {
  /** BitBake's error, if it could not parse the case. Such a case says nothing. */
  rejected?: string;
  /** How many facts BitBake stated. */
  facts: number;
  differences: string[];
}

export class Judge {
  constructor(
    private readonly site: Site,
    private readonly generator: Generator,
  ) {}

  files(cases: Iterable<[number, Case]>): Map<string, string> {
    const files = new Map(Object.entries(this.generator.common));
    for (const [number, one] of cases) render(one, `k${number}k`, files);
    return files;
  }

  /** One bad recipe ends a whole run, so the cases that an engine blames are taken out of `live` until it succeeds. */
  async #run(engine: Engine, live: Map<number, Case>, blame: (number: number, log: string) => void): Promise<Outcome> {
    while (live.size > 0) {
      const targets = [...live].flatMap(([n, one]) => one.targets.map((name) => name.replaceAll(NAME, `k${n}k`)));
      const outcome = await this.site.run(engine, this.files(live), targets);
      const finished = outcome.facts.keys().some((key) => key.endsWith(" taskhash"));
      if (finished || /None of the targets|All buildable tasks/.test(outcome.log)) return outcome;
      const errors = outcome.log.split(/^(?=ERROR|WARNING|NOTE)/m).filter((text) => text.startsWith("ERROR"));
      const last = errors.findLast((text) => CASE_NAME.test(text)) ?? "";
      const culprit = Number(CASE_NAME.exec(last)?.[1]);
      if (!live.delete(culprit))
        throw new UserError(`${engine} failed, and names no case:\n${errors.join("").slice(0, 3000) || outcome.log}`);
      blame(culprit, last.trim());
    }
    return { log: "", facts: new Map() };
  }

  async judge(cases: Case[]): Promise<Verdict[]> {
    const verdicts = cases.map((): Verdict => ({ facts: 0, differences: [] }));
    const verdictOf = (number: number) => verdicts[number] as Verdict;
    const live = new Map(cases.entries());
    const theirs = await this.#run("bitbake", live, (number, log) => {
      verdictOf(number).rejected = log;
    });
    const accepted = live.size;
    const ours = await this.#run("bunbake", live, (number, log) => verdictOf(number).differences.push(log));
    // Cases can reach each other through [mcdepends], so both engines must have seen the same ones.
    if (live.size < accepted) theirs.facts = (await this.#run("bitbake", live, () => {})).facts;

    const keys = [...new Set([...theirs.facts.keys(), ...ours.facts.keys()])].sort();
    for (const key of [...keys.filter((k) => !DERIVED.test(k)), ...keys.filter((k) => DERIVED.test(k))]) {
      const verdict = verdictOf(Number(CASE_NAME.exec(key)?.[1]));
      const [expected, actual] = [theirs.facts.get(key), ours.facts.get(key)];
      if (expected !== undefined) verdict.facts++;
      if (expected !== actual) verdict.differences.push(`${key}\n  bitbake ${expected}\n  bunbake ${actual}`);
    }
    return verdicts;
  }

  /** Drops runs of statements, ever shorter, for as long as a difference remains. Each round is one run of each engine. */
  async shrink(start: Case, startVerdict: Verdict): Promise<[Case, Verdict]> {
    let best: [Case, Verdict] = [start, startVerdict];
    for (let size = Math.ceil(start.statements.length / 8); size > 0; ) {
      const [current] = best;
      const without = (chunks: number[]): Case => ({
        ...current,
        statements: current.statements.filter((_, at) => !chunks.includes(Math.floor(at / size))),
      });
      const chunks = Array.from({ length: Math.ceil(current.statements.length / size) }, (_, chunk) => chunk);
      const singly = await this.judge(chunks.map((chunk) => without([chunk])));
      const spare = chunks.filter((chunk) => singly[chunk]?.differences.length);
      const together = spare.map((_, last) => without(spare.slice(0, last + 1)));
      const verdicts = together.length > 1 ? await this.judge(together) : spare.flatMap((chunk) => singly[chunk] ?? []);
      const most = verdicts.findLastIndex(({ differences }) => differences.length > 0);
      if (most >= 0) best = [together[most] as Case, verdicts[most] as Verdict];
      if (most < 0 || most === spare.length - 1) size = size > 1 ? Math.ceil(size / 3) : 0;
    }
    return best;
  }
}
