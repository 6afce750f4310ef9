/** The variants of one multiconfig, indexed by the names that they offer. Only `world` and `universe` load bodies. */
import { UserError } from "../base/errors.ts";
import { PatternError, pythonRegex } from "../base/python-regex.ts";
import type { Variant } from "../metadata/summary.ts";

function index(variants: readonly Variant[], keysOf: (variant: Variant) => string[]): Map<string, Variant[]> {
  const table = new Map<string, Variant[]>();
  for (const variant of variants) {
    for (const key of keysOf(variant)) {
      const holders = table.get(key);
      if (!holders) table.set(key, [variant]);
      else if (holders.at(-1) !== variant) holders.push(variant);
    }
  }
  return table;
}

/** The text that every match of a `PACKAGES_DYNAMIC` pattern starts with. */
function fixedStart(pattern: string): string {
  return pattern.includes("|") ? "" : (/^\^?([\w+-]*)(?![*?{])/.exec(pattern)?.[1] ?? "");
}

export class Catalog {
  readonly variants: readonly Variant[];
  readonly skipped: readonly Variant[];
  readonly providers: ReadonlyMap<string, Variant[]>;
  #packages?: Map<string, Variant[]>;
  /** Nearly every recipe has a pattern, so each is compiled only when a name has its start. */
  #dynamicByStart?: Map<string, Variant[]>;
  readonly #regexes = new Map<string, RegExp>();
  #world?: string[];

  constructor(all: readonly Variant[], mc: string) {
    const own = all.filter((variant) => variant.file.mc === mc);
    this.variants = own.filter(({ head }) => head.skipped === undefined);
    this.skipped = own.filter(({ head }) => head.skipped !== undefined);
    this.providers = index(this.variants, ({ head }) => head.provides);
  }

  /** Every version of a recipe. */
  named(pn: string): Variant[] {
    return this.providers.get(pn)?.filter(({ head }) => head.pn === pn) ?? [];
  }

  recipeNames(): string[] {
    return [...new Set(this.variants.map(({ head }) => head.pn))];
  }

  /** What any version of a recipe provides. */
  providedBy(pn: string): string[] {
    return [...new Set(this.named(pn).flatMap(({ head }) => head.provides))];
  }

  get packages(): ReadonlyMap<string, Variant[]> {
    this.#packages ??= index(this.variants, ({ head }) => head.packages.concat(head.rprovides));
    return this.#packages;
  }

  /** `PACKAGES_DYNAMIC` counts only for a name that no recipe lists outright. */
  runtimeProviders(name: string): Variant[] {
    const listed = this.packages.get(name);
    if (listed) return listed;
    this.#dynamicByStart ??= index(this.variants, ({ head }) => head.packagesDynamic.map(fixedStart));
    const found = new Set<Variant>();
    for (let length = 0; length <= name.length; length++) {
      for (const variant of this.#dynamicByStart.get(name.slice(0, length)) ?? []) {
        if (variant.head.packagesDynamic.some((pattern) => this.#regex(pattern, variant).test(name)))
          found.add(variant);
      }
    }
    return [...found];
  }

  /** A plus sign stands for itself, as in `gtk+3`. */
  #regex(pattern: string, { file }: Variant): RegExp {
    let regex = this.#regexes.get(pattern);
    if (regex) return regex;
    try {
      regex = pythonRegex(pattern.replaceAll("+", "\\+"), { atStart: true });
    } catch (error) {
      if (!(error instanceof PatternError)) throw error;
      throw new UserError(`PACKAGES_DYNAMIC: ${error.message}`, { file: file.path, line: 0 });
    }
    this.#regexes.set(pattern, regex);
    return regex;
  }

  /** The recipes that compete with no other for any name. The first call decides the task that they must have. */
  world(task?: string): string[] {
    const unrivalled = (pn: string) =>
      this.providedBy(pn).every(
        (name) => !name.startsWith("virtual/") && this.providers.get(name)?.every(({ head }) => head.pn === pn),
      );
    const wanted = (variant: Variant) => !variant.head.excludeFromWorld && (!task || task in variant.body.tasks);
    this.#world ??= this.recipeNames().filter((pn) => unrivalled(pn) && this.named(pn).some(wanted));
    return this.#world;
  }

  universe(task: string): string[] {
    return this.recipeNames().filter((pn) => this.providers.get(pn)?.some(({ body }) => task in body.tasks));
  }
}
