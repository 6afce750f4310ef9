import { UserError } from "../base/errors.ts";
import { byCodePoint } from "../base/text.ts";
import { formatVersion } from "../base/version.ts";
import type { Workspace } from "../metadata/workspace.ts";
import { Catalog } from "./catalog.ts";
import { Preferences } from "./preferences.ts";
import { inMulticonfig } from "./targets.ts";

function line([name = "", ...versions]: string[]): string {
  return [name.padEnd(35), ...versions.map((version) => version.padStart(25))].join(" ");
}

/** What `bitbake -s` prints, without the last newline. Scripts read its columns. */
export function versionTable(workspace: Workspace): string {
  const catalog = new Catalog(workspace.variants, "");
  const preferences = new Preferences(inMulticonfig(workspace.configurations, "", "-s"), catalog, workspace.report);
  const titles = ["Recipe Name", "Latest Version", "Preferred Version", "Required Version"];
  const lines = [line(titles), line(titles.map((title) => "=".repeat(title.length))), ""];
  for (const pn of catalog.recipeNames().sort(byCodePoint)) {
    const { latest, requested, required } = preferences.version(pn, catalog.named(pn));
    if (required && !requested) throw new UserError(`REQUIRED_VERSION of package ${pn} not available`);
    const chosen = requested ? formatVersion(requested.head) : "";
    const preferred = required || requested === latest ? "" : chosen;
    lines.push(line([pn, formatVersion(latest.head), preferred, required ? chosen : ""]));
  }
  return lines.join("\n");
}
