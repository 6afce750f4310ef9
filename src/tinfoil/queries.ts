/** The questions of bb/tinfoil that have an answer and nothing to show. */
import { resolve } from "node:path";
import { skipReasons, suggestions } from "../graph/explain.ts";
import { SignatureHistory } from "../graph/signatures/history.ts";
import { parseTarget } from "../graph/targets.ts";
import { readLayers } from "../metadata/layers.ts";
import { matchRecipeFile, overlays, splitVariantId } from "../query/files.ts";
import { finalisedConfiguration } from "../query/stores.ts";
import { configurationOf } from "../run/context.ts";
import type { Client } from "./client.ts";
import { TABLES } from "./tables.ts";

export const QUERIES = {
  configuration: async (client) => (await client.folder()).config.handle,
  multiconfigs: async (client) => [...(await client.folder()).session.configurations.keys()],
  invalidate: (client) => client.invalidate(),
  set: (client, name: string, value: string) => client.set(name, value),
  match: async (client, pattern: string) => matchRecipeFile((await client.folder()).session, pattern).file.path,
  appends: async (client, mc: string, id: string) => (await client.files(mc)).describe(id).appends,
  table: async (client, mc: string, name: string) => Object.fromEntries(TABLES[name]?.(await client.recipes(mc)) ?? []),

  async layers(client) {
    const { config, session } = await client.folder();
    return readLayers(config, session.report).map(({ name, pattern, priority }) => [name, pattern, priority]);
  },

  async files(client, mc: string) {
    const files = await client.files(mc);
    return { appends: files.appends, overlays: Object.fromEntries(overlays(files)) };
  },

  async provider(client, target: string) {
    const { mc, name } = parseTarget(target, "");
    return (await client.recipes(mc)).provider(name)?.id ?? null;
  },

  async runtimeProviders(client, mc: string, name: string) {
    const recipes = await client.recipes(mc);
    return [recipes.catalog.runtimeProviders(name).map(({ id }) => id), recipes.runtimeProvider(name)?.id ?? null];
  },

  async absence(client, target: string) {
    const { mc, name } = parseTarget(target, "");
    const { catalog } = await client.recipes(mc);
    const reasons = skipReasons(catalog, name, false);
    if (reasons.length > 0) return [`${target} is unavailable:`, ...reasons].join("\n  ");
    const similar = suggestions(catalog, name, false);
    const advice = similar.length > 0 ? [". Close matches:", ...similar].join("\n  ") : "";
    return `Unable to find any recipe file matching "${target}"${advice}`;
  },

  async parseFile(client, id: string, appends: string[] | null, base: number | null) {
    const { session, config } = await client.folder();
    const { mc, variant, path } = splitVariantId(id);
    const file = (await client.files(mc)).describe(resolve(config.getVar("TOPDIR") ?? "", path));
    const from = base === null ? undefined : session.datastore(base);
    return session.parseVariant({ ...file, appends: appends ?? file.appends }, variant, from).handle;
  },

  async finalise(client) {
    const { session, config } = await client.folder();
    return finalisedConfiguration(session, config.createCopy()).handle;
  },

  async findSignatures(client, target: string, task: string | null, hashes: string[]) {
    const { session } = await client.folder();
    const { mc } = parseTarget(target, "");
    const history = new SignatureHistory(session.python, configurationOf(session, mc));
    const found = history.find(target.replace(/^mc:[^:]*:/, ""), task, hashes);
    return Object.fromEntries(found.map(({ hash, ...file }) => [hash, file]));
  },
} satisfies Record<string, (client: Client, ...args: never[]) => Promise<unknown>>;
