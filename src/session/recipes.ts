/** Brings the parse cache up to date, and presents it as a workspace. */
import { Folders } from "../base/glob.ts";
import { Level } from "../base/report.ts";
import { words } from "../base/text.ts";
import { type CacheOpener, unusedCacheFolder } from "../cache/opener.ts";
import type { ConfigurationState, Entry, RecipeCache } from "../cache/recipes.ts";
import type { Datastore } from "../core/datastore.ts";
import { facetsOf, readHash } from "../core/facets.ts";
import { collectRecipes } from "../metadata/collect.ts";
import type { Configurations } from "../metadata/configuration.ts";
import { readLayers } from "../metadata/layers.ts";
import { type RecipeFile, type Variant, type VariantBody, type VariantHead, variantId } from "../metadata/summary.ts";
import type { SignatureRequest, Workspace } from "../metadata/workspace.ts";
import type { Engine } from "./engine.ts";
import type { Job } from "./jobs.ts";
import { childLimit, startChildren } from "./parse-child.ts";
import { Pool } from "./pool.ts";
import type { ParseOptions, Session } from "./session.ts";

/** These differ from one command to the next, and no parse may depend on them. */
const NEVER_COMPARED = [
  "BB_CMDLINE",
  "BB_CONSOLELOG",
  "BBINCLUDED",
  "BBFILES_PRIORITIZED",
  "BB_ORIGENV",
  "BUILDNAME",
  "BUILDSTART",
];

/** Each name of the original environment counts as a variable of that name, since `BB_ORIGENV` is read by name too. */
function stateOf(
  engine: Engine,
  config: Datastore,
  { environment, handlerSettings }: Configurations,
): ConfigurationState {
  const ignored = [...NEVER_COMPARED, ...words(config.getVar("BB_HASHCONFIG_IGNORE_VARS"))];
  const [own, outer] = [facetsOf(config, ignored), facetsOf(environment, ignored)];
  const list = () => {
    const facets = own.list();
    for (const [name, hash] of Object.entries(outer.list()))
      if (name[0] !== "\0") facets[name] = `${facets[name] ?? ""}env ${hash}`;
    return facets;
  };
  // The flags of a library function, or of an obsolete name, act without being read.
  const unread = engine.libraries.state.added.map(({ namespace }) => `${namespace}.`);
  const flagged = config.keys().filter((name) => unread.some((prefix) => name.startsWith(prefix)));
  const exclusions = flagged.map((name) => [name, config.getVarFlag(name, "vardepsexclude")]);
  const basis = [
    engine.dialect.series,
    engine.libraries.digest,
    handlerSettings,
    exclusions,
    config.flagNames("BB_RENAMED_VARIABLES"),
  ];
  return {
    basis: Bun.hash.xxHash3(JSON.stringify(basis)).toString(36),
    facets: { digest: own.digest + outer.digest, list },
  };
}

function explainReparse(stale: ReadonlyMap<RecipeFile, string>, total: number): string | undefined {
  const counts = [...Map.groupBy(stale.values(), (reason) => reason)].sort(([, a], [, b]) => b.length - a.length);
  if (stale.size === total && counts.length === 1 && counts[0]?.[0] === "") return undefined;
  const reasons = counts.slice(0, 3).map(([reason, { length }]) => `${length} ${reason ? `for ${reason}` : "new"}`);
  return `Reparsing ${stale.size} of ${total} recipes: ${reasons.join(", ")}${counts.length > 3 ? ", and more" : ""}`;
}

class CachedVariant implements Variant {
  readonly id: string;

  constructor(
    readonly file: RecipeFile,
    readonly head: VariantHead,
    private readonly load: (head: VariantHead) => VariantBody,
  ) {
    this.id = variantId(file, head.variant);
  }

  get body(): VariantBody {
    return this.load(this.head);
  }
}

function variantsOf(file: RecipeFile, entry: Entry, cache: RecipeCache, pool: Pool): Variant[] {
  let bodies: (VariantBody | null)[] | undefined;
  const load = (head: VariantHead) => {
    bodies ??= cache.bodies(entry);
    if (!bodies) {
      pool.runHere({ file }, (_, fresh) => {
        bodies = fresh && cache.bodies(fresh);
      });
    }
    const body = bodies?.[entry.heads.indexOf(head)];
    if (!body) throw new Error(`${variantId(file, head.variant)} has no body`);
    return body;
  };
  return entry.heads.map((head) => new CachedVariant(file, head, load));
}

function signatureJobs(requests: ReadonlyMap<Variant, SignatureRequest[]>): Job[] {
  return [...Map.groupBy(requests, ([variant]) => variant.file)].map(([file, own]) => ({
    file,
    signatures: Object.fromEntries(own.map(([variant, list]) => [variant.head.variant, list])),
  }));
}

export async function parseRecipes(
  session: Session,
  engine: Engine,
  configurations: Configurations,
  { only, keepsObsolete }: ParseOptions,
  caches: CacheOpener,
): Promise<Workspace> {
  const { report, progress, dialect } = session;
  const config = engine.configuration("");
  const fireIfHeard = async (event: string, args: () => unknown[], mc = "") => {
    if (session.listens(`bb.event.${event}`, mc)) await session.fire(`bb.event.${event}`, args(), mc);
  };
  engine.sources.forget();
  const layers = readLayers(config, report);
  // The first sanity check in a build folder takes a second or more, in which the parse processes can get ready.
  using owner = new DisposableStack();
  const unused = !only && session.listens("bb.event.SanityCheck") && unusedCacheFolder(config.getVar("CACHE"));
  const started = unused ? startChildren(engine, session.settings, unused, childLimit(engine), owner) : [];
  for (const mc of engine.configurations.keys()) await fireIfHeard("SanityCheck", () => [false], mc);
  const cache = caches.open(only ? null : config.getVar("CACHE"));
  const folders = new Folders(cache.listings.list);
  const collections = only
    ? []
    : [...engine.configurations].map(([mc, store]) => collectRecipes(store, mc, layers, dialect, report, folders));
  const files = only ?? collections.flatMap((collection) => collection.files);

  const pool = new Pool(engine, session.settings, cache);
  const states = new Map([...engine.configurations].map(([mc, store]) => [mc, stateOf(engine, store, configurations)]));
  const stale = cache.review(files, states, (name) => readHash(engine.core, name));
  const loaded = files.reduce((sum, file) => sum + (stale.has(file) ? 0 : (cache.get(file)?.heads.length ?? 0)), 0);
  if (!only) progress("Loading cache", 1, 1, `Loaded ${loaded} entries from dependency cache.`);
  for (const file of files) for (const message of cache.get(file)?.messages ?? []) report(message);
  try {
    if (stale.size > 0) {
      const explanation = explainReparse(stale, files.length);
      if (explanation) report({ level: Level.note, text: explanation });
      await fireIfHeard("ParseStarted", () => [stale.size]);
      let done = 0;
      await pool.run(
        [...stale.keys()].map((file) => ({ file })),
        ({ file }, entry, messages) => {
          for (const message of messages) report(message);
          if (entry) cache.put(file, entry);
          progress("Parsing recipes", ++done, stale.size);
        },
        unused === cache.folder ? started : [],
      );
    }
  } finally {
    // What has been parsed is kept even if another recipe fails.
    cache.save();
    engine.codeCache.save();
  }

  const variants = files.flatMap((file) => variantsOf(file, cache.get(file) as Entry, cache, pool));
  if (stale.size > 0) {
    const [cached, skipped] = [files.length - stale.size, variants.filter(({ head }) => head.skipped).length];
    const masked = collections.reduce((sum, collection) => sum + collection.masked, 0);
    await fireIfHeard("ParseCompleted", () => [cached, stale.size, skipped, masked, variants.length, 0, files.length]);
    const counts = `${variants.length} targets, ${skipped} skipped, ${masked} masked, 0 errors.`;
    report({
      level: Level.plain,
      text: `Parsing of ${files.length} .bb files complete (${cached} cached, ${stale.size} parsed). ${counts}`,
    });
  }
  for (const mc of only || keepsObsolete ? [] : engine.configurations.keys()) {
    const reachable = () => variants.filter(({ file, head }) => file.mc === mc && !head.skipped);
    await fireIfHeard(
      "ReachableStamps",
      () => [Object.fromEntries(reachable().map(({ id, head }) => [id, head.stamp]))],
      mc,
    );
  }

  const { settings, python, listens, fire } = session;
  const writeSignatures: Workspace["writeSignatures"] = (requests) => pool.run(signatureJobs(requests), () => {});
  return {
    settings,
    dialect,
    report,
    progress,
    python,
    listens,
    fire,
    configurations: engine.configurations,
    variants,
    writeSignatures,
  };
}
