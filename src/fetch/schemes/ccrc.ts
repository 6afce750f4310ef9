/** `ccrc://`: a ClearCase snapshot view of the label in `SRCREV`, as an archive. */
import { client, pack, run } from "../commands.ts";
import { failureOf, fetchError, missingParameter, parameterError } from "../errors.ts";
import type { Site, Source } from "../model.ts";
import { locate } from "../open.ts";
import { dotted, joinPath, remove } from "../paths.ts";
import { requireNetwork } from "../policy.ts";
import { downloadFolder, log, writeFile } from "../site.ts";
import { Plain } from "./plain.ts";

interface ClearCaseSource extends Source {
  proto: string;
  vob: string;
  module: string;
  label: string;
  identifier: string;
}

export class ClearCase extends Plain<ClearCaseSource> {
  override init(source: ClearCaseSource, site: Site): void {
    const { protocol = "https", vob, module = "" } = source.parm;
    if (!/^https?$/.test(protocol)) throw parameterError(`Invalid protocol type: '${protocol}'`, source.url);
    if (vob === undefined) throw missingParameter("vob", source.url);
    const label = site.d.getVar("SRCREV", false);
    if (!label || label === "INVALID") throw fetchError('Set SRCREV to a label, such as "/main/LATEST"', source.url);
    const identifier = `clearcase-${vob.replaceAll("/", "")}${dotted(module)}-${dotted(label)}`;
    Object.assign(source, { proto: protocol, vob, module, label, identifier, localfile: `${identifier}.tar.gz` });
  }

  override supportsSrcrev(): boolean {
    return true;
  }

  override sortableRevision(source: ClearCaseSource): [boolean, string] {
    return [false, source.identifier];
  }

  override needsUpdate(source: ClearCaseSource, site: Site): boolean {
    return configSpec(site, source).includes("LATEST") || super.needsUpdate(source, site);
  }

  override download(source: ClearCaseSource, site: Site): void {
    requireNetwork(site, source);
    const usual =
      site.caller.hasProgram("cleartool") || !site.caller.hasProgram("rcleartool") ? "cleartool" : "rcleartool";
    const program = client(site, "ccrc", usual);
    const isRemote = program.join(" ").includes("rcleartool");
    const server = isRemote ? ["-server", `${source.proto}://${source.host}${source.path}`] : [];
    const tool = (cwd: string, verb: string, ...args: string[]) =>
      run(site, [...program, verb, ...server, ...args], { cwd });

    const folder = joinPath(downloadFolder(site), "ccrc");
    const tag = `${source.identifier}-view${site.d.getVar("DATETIME") ?? ""}`;
    const [view, name, spec] = [`${folder}/${tag}`, `${source.identifier}-config-spec`, configSpec(site, source)];
    writeFile(site, `${folder}/${name}`, spec);
    tool(folder, "mkview", ...(isRemote ? [] : ["-snapshot"]), "-tag", tag, view);
    try {
      tool(view, "setcs", "-overwrite", `${folder}/${name}`);
      writeFile(site, `${view}/${name}`, spec);
      pack(site, locate(site, source), view, ["."]);
    } finally {
      const failure = failureOf(() => tool(folder, "rmview", "-force", view));
      if (failure) log(site, "warning", `The view ${tag} is left behind. ${failure.message}`);
      remove(`${folder}/${name}`);
    }
  }
}

function configSpec({ d }: Site, { label, vob, module }: ClearCaseSource): string {
  const usual = ["element * CHECKEDOUT", `element * ${label}`, `load ${vob}${module}`];
  return `${(d.getVar("CCASE_CUSTOM_CONFIG_SPEC")?.split("\\n") ?? usual).join("\n")}\n`;
}
