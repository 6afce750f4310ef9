import { UserError } from "../base/errors.ts";
import type { Variant } from "../metadata/summary.ts";
import type { Workspace } from "../metadata/workspace.ts";
import { assumedProvided } from "./assumed.ts";
import { Catalog } from "./catalog.ts";
import { describeAbsence, rejection, skipReasons, suggestions } from "./explain.ts";
import { Preferences } from "./preferences.ts";
import { inMulticonfig, parseTarget } from "./targets.ts";

/** The variant that a build of `[mc:NAME:]RECIPE` would start from. It loads no body. */
export function findVariant(workspace: Workspace, target: string, assumeProvided: readonly string[] = []): Variant {
  const { mc, name } = parseTarget(target, "");
  const config = inMulticonfig(workspace.configurations, mc, `The target ${target}`);
  if (assumedProvided(config, assumeProvided)(name)) throw new UserError(`${name} is in ASSUME_PROVIDED`);

  const catalog = new Catalog(workspace.variants, mc);
  const offers = catalog.providers.get(name) ?? [];
  const [best] = new Preferences(config, catalog, workspace.report).rankProviders(name, offers).eligible;
  if (best) return best;
  const reasons = [...skipReasons(catalog, name, false), ...offers.map((variant) => rejection(variant, undefined))];
  const similar = reasons.length > 0 ? [] : suggestions(catalog, name, false);
  throw new UserError(describeAbsence(name, false, { askers: [], reasons, suggestions: similar }));
}
