/** What is known about layers: from the configuration, and from the REST interface of a layer index. */
import { basename } from "node:path";
import { UserError } from "../../base/errors.ts";
import { dependencyNames } from "../../base/text.ts";
import type { Layers } from "./context.ts";

export interface KnownLayer {
  name: string;
  collection: string;
  /** The index's host, or `local`, and the branch there. */
  origin: string;
  isLocal: boolean;
  repository: string;
  gitBranch: string;
  subfolder: string;
  needs: { layer: KnownLayer; required: boolean }[];
}

const PATIENCE_MILLISECONDS = 120_000;

export function localLayers(layers: Layers): KnownLayer[] {
  const known = layers.collections.map(({ name: collection }): KnownLayer => {
    const folder = layers.folderOfCollection(collection);
    const git = (...args: string[]) => {
      const result = Bun.which("git") ? Bun.spawnSync(["git", "-C", folder, ...args]) : undefined;
      return result?.success ? result.stdout.toString().trim() : "";
    };
    return {
      name: layers.config.getVar(`BBLAYERS_LAYERINDEX_NAME_${collection}`) || basename(folder),
      collection,
      origin: "local:HEAD",
      isLocal: true,
      repository: /\t(\S+) \(fetch\)/.exec(git("remote", "-v"))?.[1] ?? `file://${folder}`,
      gitBranch: git("rev-parse", "--abbrev-ref", "HEAD") || "<unknown>",
      subfolder: git("rev-parse", "--show-prefix").replace(/\/$/, ""),
      needs: [],
    };
  });
  for (const { collection, needs } of known) {
    for (const variable of ["LAYERDEPENDS", "LAYERRECOMMENDS"]) {
      for (const name of dependencyNames(layers.config.getVar(`${variable}_${collection}`))) {
        const layer = known.find((other) => other.collection === name);
        if (layer) needs.push({ layer, required: variable === "LAYERDEPENDS" });
      }
    }
  }
  return known;
}

interface Tables {
  branches: { id: number; name: string };
  layerItems: { id: number; name: string; vcs_url: string };
  layerBranches: Record<"id" | "layer" | "branch", number> &
    Partial<Record<"collection" | "actual_branch" | "vcs_subdir", string>>;
  layerDependencies: { layerbranch: number; dependency: number; required: boolean };
}

/** `index` may hold a login, which is sent to its own origin only. */
async function getJson(address: string, index: URL): Promise<unknown> {
  const url = new URL(address, index);
  const login = btoa(`${decodeURIComponent(index.username)}:${decodeURIComponent(index.password)}`);
  const headers: Record<string, string> = {};
  if (index.username && url.origin === index.origin) headers.Authorization = `Basic ${login}`;
  url.username = url.password = "";
  try {
    if (!/^https?:$/.test(url.protocol)) throw new Error("it is not an HTTP address");
    const response = await fetch(url, { headers, signal: AbortSignal.timeout(PATIENCE_MILLISECONDS) });
    if (!response.ok) throw new Error(`the server answered ${response.status} ${response.statusText}`);
    return await response.json();
  } catch (error) {
    throw new UserError(`Cannot read the layer index at ${url}: ${(error as Error).message}`);
  }
}

export async function indexedLayers(index: URL, branchNames: string[]): Promise<KnownLayer[]> {
  const links = (await getJson("", index)) as Record<string, unknown> | null;
  const table = async <Name extends keyof Tables>(name: Name, field?: string, value = "") => {
    const filter = field ? `?filter=${field}:${encodeURIComponent(value)}` : "";
    const rows = typeof links?.[name] === "string" && (await getJson(links[name] + filter, index));
    if (!Array.isArray(rows)) throw new UserError(`${index.origin} is not a layer index: it has no list of ${name}`);
    return rows as Tables[Name][];
  };
  const branches = await table("branches", "name", branchNames.join("OR"));
  const items = new Map((await table("layerItems")).map((item) => [item.id, item]));
  const known: KnownLayer[] = [];
  for (const branch of branches.filter(({ name }) => branchNames.includes(name))) {
    const byRow = new Map<number, KnownLayer>();
    const byItem = new Map<number, KnownLayer>();
    for (const row of await table("layerBranches", "branch__name", branch.name)) {
      const item = items.get(row.layer);
      if (!item || row.branch !== branch.id) continue;
      const layer: KnownLayer = {
        name: item.name,
        collection: row.collection ?? "",
        origin: `${index.hostname}:${branch.name}`,
        isLocal: false,
        repository: item.vcs_url,
        gitBranch: row.actual_branch || branch.name,
        subfolder: row.vcs_subdir ?? "",
        needs: [],
      };
      known.push(layer);
      byRow.set(row.id, layer);
      byItem.set(row.layer, layer);
    }
    for (const row of await table("layerDependencies", "layerbranch__branch__name", branch.name)) {
      const layer = byItem.get(row.dependency);
      if (layer) byRow.get(row.layerbranch)?.needs.push({ layer, required: row.required });
    }
  }
  return known;
}
