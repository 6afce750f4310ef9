/**
 * Chooses a provider for every name that the targets of one multiconfig lead to. All eligible recipes are followed, and
 * not just the best, since the next one takes over when a recipe turns out to lack a dependency.
 */
import { HandledError } from "../base/errors.ts";
import { Level } from "../base/report.ts";
import type { Variables } from "../core/variables.ts";
import type { Variant } from "../metadata/summary.ts";
import type { Workspace } from "../metadata/workspace.ts";
import { assumedProvided } from "./assumed.ts";
import { Catalog } from "./catalog.ts";
import { chainTo, describeAbsence, describeChain, rejection, skipReasons, suggestions } from "./explain.ts";
import { Preferences } from "./preferences.ts";
import { type Candidate, flagEntries, type MulticonfigWant, newCandidate, type TaskWant, type Want } from "./wants.ts";

export interface ResolveOptions {
  /** Go on with the other targets when one cannot be built. */
  keepGoing?: boolean;
  /** Keep a recipe that lacks a build-time dependency. The lack is still an error. */
  allowIncomplete?: boolean;
  assumeProvided?: readonly string[];
  /** A name that nothing provides gets only a warning. */
  lenient?: boolean;
}

export class Resolver {
  readonly catalog: Catalog;
  readonly candidates = new Map<Variant, Candidate>();
  readonly buildWants = new Map<string, Want>();
  readonly multiconfigWants: MulticonfigWant[] = [];
  /** The events for the configuration's handlers, each with its arguments. */
  readonly events: [string, unknown[]][] = [];
  readonly isAssumed: (name: string) => boolean;
  readonly #runtimeWants = new Map<string, Want>();
  readonly #preferences: Preferences;
  readonly #open = new Set<Want>();

  constructor(
    private readonly workspace: Workspace,
    mc: string,
    config: Variables,
    private readonly options: ResolveOptions,
  ) {
    this.catalog = new Catalog(workspace.variants, mc);
    this.#preferences = new Preferences(config, this.catalog, workspace.report);
    this.isAssumed = assumedProvided(config, options.assumeProvided ?? []);
  }

  addTarget(name: string): Want {
    const want = this.#want(name, false);
    want.isTarget = true;
    if (this.#open.has(want) && !this.#resolve(want)) {
      if (!this.options.keepGoing) throw new HandledError();
      this.#failWant(want, []);
    } else if (want.failed) {
      this.#stopFor(want, [name]);
    }
    return want;
  }

  /** Works outwards from the targets, build-time names first in each round: what fails can depend on this order. */
  resolveAll(): void {
    while (this.#open.size > 0) {
      for (const runtime of [false, true]) {
        for (const want of [...this.#open].filter((open) => open.runtime === runtime)) {
          if (!this.#resolve(want) && (runtime || !this.options.allowIncomplete)) this.#failWant(want, []);
        }
      }
    }
  }

  #report(level: number, text: string): void {
    this.workspace.report({ level, text, domain: "BitBake.TaskData" });
  }

  #want(name: string, runtime: boolean, asker?: Candidate): Want {
    const wants = runtime ? this.#runtimeWants : this.buildWants;
    let want = wants.get(name);
    if (!want) {
      want = { name, runtime, providers: [], askers: new Set(), isTarget: false, failed: false };
      wants.set(name, want);
      if (!this.isAssumed(name)) this.#open.add(want);
    }
    if (asker) want.askers.add(asker);
    return want;
  }

  /** Returns whether there is any candidate. */
  #resolve(want: Want): boolean {
    this.#open.delete(want);
    const { name, runtime } = want;
    const offers = runtime ? this.catalog.runtimeProviders(name) : (this.catalog.providers.get(name) ?? []);
    const ranking = this.#preferences[runtime ? "rankRuntimeProviders" : "rankProviders"](name, offers);
    const eligible = ranking.eligible.filter((variant) => !this.candidates.get(variant)?.lacks);
    if (eligible.length === 0) {
      this.#reportAbsence(want, offers);
      return false;
    }
    if (eligible.length > 1 && ranking.settings.length === 0) this.#reportRivals(want, eligible);
    if (ranking.settings.length > 1) {
      const conflict = `Conflicting PREFERRED_PROVIDER entries for runtime dependency ${name}:`;
      const advice = `Set PREFERRED_RPROVIDER_${name}. Asked for by: ${chainTo(want).join(" -> ")}`;
      this.#report(Level.error, `${[conflict, ...ranking.settings].join("\n  ")}\n${advice}`);
      return false;
    }
    for (const variant of eligible) this.#offer(variant, want);
    return true;
  }

  #reportAbsence(want: Want, offers: readonly Variant[]): void {
    const { name, runtime } = want;
    const rejected = offers.map((variant) => rejection(variant, this.candidates.get(variant)));
    const reasons = [...skipReasons(this.catalog, name, runtime), ...rejected];
    const absence = {
      askers: [...want.askers].map(({ variant }) => variant.id),
      reasons,
      suggestions: reasons.length > 0 ? [] : suggestions(this.catalog, name, runtime),
    };
    this.events.push(["bb.event.NoProvider", [name, runtime, absence.askers, reasons, absence.suggestions]]);
    const level = this.options.lenient ? Level.warning : Level.error;
    this.#report(level, describeAbsence(name, runtime, absence, chainTo(want)));
  }

  #reportRivals({ name, runtime }: Want, rivals: Variant[]): void {
    const names = rivals.map(({ head }) => head.pn);
    this.events.push(["bb.event.MultipleProviders", [name, names, runtime]]);
    const headline = `Multiple providers are available for ${runtime ? "runtime " : ""}${name} (${names.join(", ")})`;
    const variable = `PREFERRED_${runtime ? "R" : ""}PROVIDER_${name}`;
    this.#report(Level.note, `${headline}\nUsing ${names[0]}; set ${variable} to choose`);
  }

  #offer(variant: Variant, want: Want): void {
    const known = this.candidates.get(variant);
    if (known?.lacks) return;
    const candidate = known ?? newCandidate(variant, want);
    want.providers.push(candidate);
    candidate.serves.push(want);
    if (known) return;
    this.candidates.set(variant, candidate);
    this.#readTasks(candidate);

    const { rdepends, rrecommends } = variant.body;
    const runtimeNames = new Set([...Object.values(rdepends), ...Object.values(rrecommends)].flat());
    candidate.depends = [...new Set(this.#buildNames(variant))].map((name) => this.#want(name, false, candidate));
    candidate.rdepends = [...runtimeNames].map((name) => this.#want(name, true, candidate));
    const lacking = candidate.depends.find(({ failed }) => failed) ?? candidate.rdepends.find(({ failed }) => failed);
    if (lacking) this.#failCandidate(candidate, lacking, [lacking.name]);
  }

  #buildNames({ head, body }: Variant): string[] {
    if (!body.extraDependsCode) return body.depends;
    const recipes = this.catalog.recipeNames().map((pn) => [pn, this.catalog.named(pn).map(({ id }) => id)]);
    const scope = [body.depends, this.catalog.world(), Object.fromEntries(recipes), head.pn];
    return this.workspace.python.call("bb._graph.extra_depends", body.extraDependsCode, ...scope);
  }

  #readTasks(candidate: Candidate): void {
    const { variant } = candidate;
    for (const [owner, summary] of Object.entries(variant.body.tasks)) {
      if (summary.depends || summary.rdepends) {
        const read = (flag: "depends" | "rdepends"): TaskWant[] =>
          flagEntries(variant, `${owner}[${flag}]`, summary[flag], "NAME:TASK").map(([name = "", task = ""]) => ({
            want: this.#want(name, flag === "rdepends", candidate),
            task,
          }));
        candidate.taskWants.set(owner, [...read("depends"), ...read("rdepends")]);
      }
      if (summary.mcdepends) {
        const flag = `${owner}[mcdepends]`;
        const entries = flagEntries(variant, flag, summary.mcdepends, "mc:FROM:TO:NAME:TASK");
        for (const [, from = "", to = "", name = "", task = ""] of entries) {
          this.multiconfigWants.push({ from, to, name, task, variant, flag });
        }
      }
    }
  }

  #failCandidate(candidate: Candidate, lacks: Want, chain: string[]): void {
    if (candidate.lacks) return;
    candidate.lacks = lacks;
    for (const want of candidate.serves) {
      want.providers = want.providers.filter((other) => other !== candidate);
      if (want.providers.length === 0) this.#failWant(want, chain);
    }
  }

  #failWant(want: Want, causes: string[]): void {
    const chain = [want.name, ...causes];
    want.failed = true;
    const text = `${want.runtime ? "Runtime target" : "Target"} '${want.name}' is unbuildable, removing...`;
    this.#report(want.runtime ? Level.note : Level.verbose, `${text}\n${describeChain(chain)}`);
    for (const asker of want.askers) this.#failCandidate(asker, want, chain);
    if (want.isTarget) this.#stopFor(want, chain);
  }

  #stopFor(target: Want, chain: string[]): void {
    if (this.options.keepGoing) return;
    const headline = `Required build target '${target.name}' has no buildable providers.`;
    this.#report(Level.error, `${headline}\n${describeChain(chain)}`);
    throw new HandledError();
  }
}
