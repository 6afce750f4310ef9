/** Ranks the variants that offer a name, by the `PREFERRED_` and `REQUIRED_` variables of a configuration. */
import { Level, type Report } from "../base/report.ts";
import { byCodePoint, words } from "../base/text.ts";
import { vercmp } from "../base/version.ts";
import type { Variables } from "../core/variables.ts";
import type { Variant } from "../metadata/summary.ts";
import type { Catalog } from "./catalog.ts";

export interface VersionChoice {
  /** The newest version in the layer of highest priority, among those with the highest `DEFAULT_PREFERENCE`. */
  latest: Variant;
  /** The version that the configuration asks for, if it asks and there is one. */
  requested?: Variant;
  required: boolean;
}

export interface Ranking {
  /** One version of each recipe, the best first. */
  eligible: Variant[];
  /** The settings that put a recipe first. More than one is a contradiction. */
  settings: string[];
}

function matchesVersion({ head }: Variant, request: string): boolean {
  const [, epoch, version = ""] = /^(?:(\d+):)*(.*)/.exec(request) ?? [];
  if (epoch !== undefined && epoch !== head.pe) return false;
  return version === head.pv || (version.endsWith("%") && head.pv.startsWith(version.slice(0, -1)));
}

function isBetter(a: Variant, b: Variant): boolean {
  const order =
    a.file.priority - b.file.priority || a.head.defaultPreference - b.head.defaultPreference || vercmp(a.head, b.head);
  return order > 0;
}

function promote(variants: Variant[], first: Variant | undefined): Variant[] {
  return first ? [first, ...variants.filter((variant) => variant !== first)] : variants;
}

export class Preferences {
  readonly #config: Variables;
  readonly #values = new Map<string, string | null>();
  readonly #listed = new Map<string, string>();
  readonly #said = new Set<string>();

  constructor(
    config: Variables,
    private readonly catalog: Catalog,
    private readonly report: Report,
  ) {
    // Names such as PREFERRED_PROVIDER_virtual/${TARGET_PREFIX}gcc are still unexpanded in a configuration.
    this.#config = config.createCopy();
    this.#config.expandKeys();
    for (const entry of words(this.#value("PREFERRED_PROVIDERS"))) {
      const [name = "", pn, ...excess] = entry.split(":");
      if (pn === undefined || excess.length > 0) {
        this.#say(Level.error, `Malformed option in PREFERRED_PROVIDERS variable: ${entry} is not NAME:RECIPE`);
        continue;
      }
      const earlier = this.#listed.get(name) ?? pn;
      if (earlier !== pn) this.#say(Level.error, `PREFERRED_PROVIDERS names both ${earlier} and ${pn} for ${name}`);
      this.#listed.set(name, pn);
    }
  }

  #value(name: string): string | null {
    if (!this.#values.has(name)) this.#values.set(name, this.#config.getVar(name));
    return this.#values.get(name) ?? null;
  }

  #say(level: number, text: string): void {
    if (!this.#said.has(text)) this.report({ level, text, domain: "BitBake.Provider" });
    this.#said.add(text);
  }

  #request(variable: string, pn: string): string | null {
    return this.#value(`${variable}:pn-${pn}`) || this.#value(`${variable}_${pn}`) || this.#value(variable);
  }

  /** Chooses among versions of one recipe. Of equals, the first wins. */
  version(pn: string, versions: readonly Variant[], item?: string): VersionChoice {
    const latest = versions.reduce((best, next) => (isBetter(next, best) ? next : best));
    const demand = this.#request("REQUIRED_VERSION", pn);
    const wish = this.#request("PREFERRED_VERSION", pn);
    const required = demand !== null;
    if (required && wish !== null) {
      this.#say(Level.warning, `REQUIRED_VERSION and PREFERRED_VERSION are both set for ${pn}; using ${demand}`);
    }
    const request = demand ?? wish;
    if (!request) return { latest, required };

    // Among the matches in one layer BitBake takes the lowest DEFAULT_PREFERENCE, and not the newest version.
    const [requested] = versions
      .filter((variant) => matchesVersion(variant, request))
      .sort((a, b) => b.file.priority - a.file.priority || a.head.defaultPreference - b.head.defaultPreference);
    if (!requested) {
      const available = new Set(versions.map(({ head }) => (head.pe ? `${head.pe}:${head.pv}` : head.pv)));
      const purpose = item === undefined ? "" : ` (for item ${item})`;
      const kind = required ? "required" : "preferred";
      this.#say(required ? Level.error : Level.warning, `${kind} version ${request} of ${pn} not available${purpose}`);
      this.#say(Level.warning, `versions of ${pn} available: ${[...available].sort(byCodePoint).join(" ")}`);
    }
    return { latest, requested, required };
  }

  /** The recipe named as the item, then those with a requested version, then the others, each kind by name. */
  #eligible(item: string, offers: readonly Variant[]): Variant[] {
    const ordered = offers.toSorted((a, b) => byCodePoint(a.head.pn, b.head.pn) || byCodePoint(a.id, b.id));
    const pinned: Variant[] = [];
    const others: Variant[] = [];
    for (const [pn, versions] of Map.groupBy(ordered, ({ head }) => head.pn)) {
      const { latest, requested, required } = this.version(pn, versions, item);
      if (required && !requested) return pinned;
      if (requested) pinned.push(requested);
      else others.push(latest);
    }
    const eligible = [...pinned, ...others];
    return promote(
      eligible,
      eligible.find(({ head }) => head.pn === item),
    );
  }

  /** Puts first the recipe that `variable` names, if that one is eligible. */
  #favour(eligible: Variant[], variable: string, pn: string | null | undefined): Ranking {
    const favourite = eligible.find(({ head }) => head.pn === pn);
    return { eligible: promote(eligible, favourite), settings: favourite ? [`${variable} = "${pn}"`] : [] };
  }

  rankProviders(item: string, offers: readonly Variant[]): Ranking {
    const variable = `PREFERRED_PROVIDER_${item}`;
    return this.#favour(this.#eligible(item, offers), variable, this.#value(variable) || this.#listed.get(item));
  }

  /** Without `PREFERRED_RPROVIDER`, a recipe wins that is preferred for anything that one of the candidates provides. */
  rankRuntimeProviders(item: string, offers: readonly Variant[]): Ranking {
    const candidates = this.#eligible(item, offers);
    const direct = `PREFERRED_RPROVIDER_${item}`;
    const ranking = this.#favour(candidates, direct, candidates.length > 1 ? this.#value(direct) : undefined);
    if (ranking.settings.length > 0 || candidates.length < 2) return ranking;

    const favourites = new Set<Variant>();
    const pending = [...candidates];
    for (const candidate of pending) {
      for (const name of this.catalog.providedBy(candidate.head.pn)) {
        const variable = `PREFERRED_PROVIDER_${name}`;
        const favourite = candidates.find(({ head }) => head.pn === this.#value(variable));
        if (!favourite || favourites.has(favourite)) continue;
        // BitBake takes the first favourite out of the list that it is walking, so one candidate is never asked.
        if (favourites.size === 0) pending.splice(pending.indexOf(favourite), 1);
        favourites.add(favourite);
        ranking.eligible = promote(ranking.eligible, favourite);
        ranking.settings.push(`${variable} = "${favourite.head.pn}"`);
        break;
      }
    }
    return ranking;
  }
}
