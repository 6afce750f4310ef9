/** The shortest chain of declared dependencies from a target to a recipe. */
import { type Place, UserError } from "../base/errors.ts";
import { closeMatches } from "../base/suggest.ts";
import { words } from "../base/text.ts";
import type { Task, TaskGraph } from "../graph/task.ts";
import type { Variant } from "../metadata/summary.ts";
import type { Workspace } from "../metadata/workspace.ts";
import { Recipes } from "../query/recipes.ts";
import { configurationOf } from "../run/context.ts";
import type { Origin, Origins } from "./origins.ts";

interface Edge {
  from: Variant;
  to: Variant;
  /** The name that `from` asks for, and the variable or flag that holds it. */
  name: string;
  variable: string;
  flag: string;
  isRuntime: boolean;
}

export interface Choice {
  reason: string;
  place?: Place;
  /** The recipes or versions that lost. */
  others: string[];
}

export interface Step {
  from: string;
  name: string;
  through: string;
  origin?: Origin;
  recipe: string;
  version: string;
  file: string;
  provider: Choice;
  versionChoice: Choice;
}

function label({ file, head }: Variant): string {
  return file.mc ? `mc:${file.mc}:${head.pn}` : head.pn;
}

export class Chains {
  readonly #tasks: Map<Variant, Task[]>;
  readonly #recipes: Map<string, Recipes>;

  constructor(
    private readonly workspace: Workspace,
    private readonly graph: TaskGraph,
    private readonly origins: Origins,
  ) {
    this.#tasks = Map.groupBy(graph.tasks, ({ variant }) => variant);
    this.#recipes = new Map([...workspace.configurations.keys()].map((mc) => [mc, new Recipes(workspace, mc)]));
  }

  #offers(mc: string, name: string, isRuntime: boolean): Variant[] {
    const catalog = this.#recipes.get(mc)?.catalog;
    return (isRuntime ? catalog?.runtimeProviders(name) : catalog?.providers.get(name)) ?? [];
  }

  /** Only those that lead to a recipe with a task in the graph. */
  #edgesOf(from: Variant): Edge[] {
    const edges: Edge[] = [];
    const add = (name: string, variable: string, flag: string, isRuntime: boolean, mc = from.file.mc) => {
      const chosen = isRuntime ? this.#offers(mc, name, true) : [this.graph.provider(mc, name)];
      const to = chosen.find((variant) => variant && this.#tasks.has(variant));
      if (to) edges.push({ from, to, name, variable, flag, isRuntime });
    };
    for (const name of from.body.depends) add(name, "DEPENDS", "", false);
    for (const [variable, lists] of Object.entries({
      RDEPENDS: from.body.rdepends,
      RRECOMMENDS: from.body.rrecommends,
    })) {
      for (const [pkg, names] of Object.entries(lists))
        for (const name of names) add(name, `${variable}:${pkg}`, "", true);
    }
    for (const { name: task, summary } of this.#tasks.get(from) ?? []) {
      for (const flag of ["depends", "rdepends"] as const) {
        for (const entry of words(summary[flag])) add(entry.replace(/:[^:]*$/, ""), task, flag, flag === "rdepends");
      }
      for (const [, , mc, name = ""] of words(summary.mcdepends).map((entry) => entry.split(":"))) {
        add(name, task, "mcdepends", false, mc);
      }
    }
    return edges;
  }

  /** `wanted` is a recipe's name, or anything that it provides. */
  to(wanted: string): Step[] {
    const variants = [...this.#tasks.keys()];
    const named = variants.filter((variant) => variant.head.pn === wanted || label(variant) === wanted);
    const offering = ({ head }: Variant) => [...head.provides, ...head.packages, ...head.rprovides].includes(wanted);
    const goals = named.length > 0 ? named : variants.filter(offering);
    const reachedBy = new Map<Variant, Edge | undefined>(this.graph.targets.map(({ variant }) => [variant, undefined]));
    for (const [variant] of reachedBy) {
      if (goals.includes(variant)) {
        const chain: Edge[] = [];
        for (let edge = reachedBy.get(variant); edge; edge = reachedBy.get(edge.from)) chain.unshift(edge);
        return chain.map((edge) => this.#describe(edge));
      }
      for (const edge of this.#edgesOf(variant)) if (!reachedBy.has(edge.to)) reachedBy.set(edge.to, edge);
    }
    if (goals.length > 0) throw new UserError(`${wanted} is built, but only because Python code adds it to the graph`);
    const similar = closeMatches(wanted, variants.map(label));
    const hint = similar.length > 0 ? `It does need ${similar.join(", ")}.` : undefined;
    throw new UserError(`${this.graph.targetNames.join(" ")} does not need ${wanted}`, undefined, hint);
  }

  #describe(edge: Edge): Step {
    const { from, to, name, variable, flag } = edge;
    const store = this.origins.storeOf(from);
    const spellings = [variable, variable.replace(/:.*/, "")];
    return {
      from: label(from),
      name,
      through: flag ? `${variable}[${flag}]` : variable,
      origin: spellings.map((each) => this.origins.ofWord(store, each, flag, name)).find(Boolean),
      recipe: label(to),
      version: to.head.pv,
      file: to.file.path,
      provider: this.#providerChoice(edge),
      versionChoice: this.#versionChoice(to),
    };
  }

  /** The first of the variables whose value passes. */
  #setting({ file }: Variant, names: string[], passes: (value: string) => boolean): Omit<Choice, "others"> | undefined {
    const config = configurationOf(this.workspace, file.mc).createCopy();
    config.expandKeys();
    const name = names.find((each) => passes(config.getVar(each) ?? ""));
    return name
      ? { reason: `${name} = "${config.getVar(name)}"`, place: this.origins.ofChange(config, name) }
      : undefined;
  }

  #providerChoice({ to, name, isRuntime }: Edge): Choice {
    const { pn, provides } = to.head;
    const others = [...new Set(this.#offers(to.file.mc, name, isRuntime).map(({ head }) => head.pn))].filter(
      (n) => n !== pn,
    );
    if (others.length === 0) return { reason: "no other recipe provides it", others };
    const names = isRuntime
      ? [`PREFERRED_RPROVIDER_${name}`, ...provides.map((each) => `PREFERRED_PROVIDER_${each}`)]
      : [`PREFERRED_PROVIDER_${name}`];
    const lists = (value: string) => !isRuntime && words(value).includes(`${name}:${pn}`);
    const preferred =
      this.#setting(to, names, (value) => value === pn) ?? this.#setting(to, ["PREFERRED_PROVIDERS"], lists);
    if (preferred) return { ...preferred, others };
    if (pn === name) return { reason: "it has that name itself", others };
    return { reason: "no preference is set, and it ranks first", ...this.#versionRequest(to), others };
  }

  /** The setting that asks for this version, which also puts its recipe before other providers. */
  #versionRequest(variant: Variant): Omit<Choice, "others"> | undefined {
    const { pn } = variant.head;
    if (this.#recipes.get(variant.file.mc)?.version(pn).requested !== variant) return undefined;
    const names = ["REQUIRED_VERSION", "PREFERRED_VERSION"].flatMap((name) => [`${name}:pn-${pn}`, `${name}_${pn}`]);
    return this.#setting(variant, names, Boolean);
  }

  #versionChoice(variant: Variant): Choice {
    const { pn, defaultPreference } = variant.head;
    const rivals = (this.#recipes.get(variant.file.mc)?.catalog.named(pn) ?? []).filter((other) => other !== variant);
    const others = rivals.map(({ head }) => head.pv);
    if (rivals.length === 0) return { reason: "there is no other version", others };
    const peers = rivals.filter(({ file }) => file.priority === variant.file.priority);
    let reason =
      peers.length < rivals.length ? "it is the newest in the layer of highest priority" : "it is the newest";
    if (peers.some(({ head }) => head.defaultPreference < defaultPreference))
      reason = "its DEFAULT_PREFERENCE is higher";
    return { reason, ...this.#versionRequest(variant), others };
  }
}
