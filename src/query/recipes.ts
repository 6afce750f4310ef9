/** The questions that tools ask about the recipes of one multiconfig. */
import { byCodePoint } from "../base/text.ts";
import { Catalog } from "../graph/catalog.ts";
import { Preferences, type VersionChoice } from "../graph/preferences.ts";
import type { Variant } from "../metadata/summary.ts";
import type { Workspace } from "../metadata/workspace.ts";
import { configurationOf } from "../run/context.ts";

export class Recipes {
  readonly catalog: Catalog;
  /** Every version of each recipe. */
  readonly byName: ReadonlyMap<string, Variant[]>;
  readonly #preferences: Preferences;

  constructor(workspace: Workspace, mc = "") {
    this.catalog = new Catalog(workspace.variants, mc);
    this.byName = Map.groupBy(this.catalog.variants, ({ head }) => head.pn);
    this.#preferences = new Preferences(configurationOf(workspace, mc), this.catalog, workspace.report);
  }

  /** Those of the layer with the highest priority first. */
  skipped(): Variant[] {
    return this.catalog.skipped.toSorted((a, b) => b.file.priority - a.file.priority || byCodePoint(a.id, b.id));
  }

  version(pn: string): VersionChoice {
    return this.#preferences.version(pn, this.catalog.named(pn));
  }

  provider(name: string): Variant | undefined {
    return this.#preferences.rankProviders(name, this.catalog.providers.get(name) ?? []).eligible[0];
  }

  runtimeProvider(name: string): Variant | undefined {
    return this.#preferences.rankRuntimeProviders(name, this.catalog.runtimeProviders(name)).eligible[0];
  }
}
