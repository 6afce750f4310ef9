/** Answers the requests of `bb.fetch2`. It keeps no sources: Python sends them along and takes back what changed. */
import { type OperationContext, PythonRaise } from "../python/peer.ts";
import { clean, downloadAll, withImplied } from "./download.ts";
import { Failure, fetchError } from "./errors.ts";
import { METHODS } from "./methods.ts";
import { parseRules } from "./mirrors.ts";
import type { Command, MirrorList, Outcome, Site, Source, Steps } from "./model.ts";
import { type Locked, lockedPackages, packageName, unpackPackage } from "./npm.ts";
import { complete, identify, locate, settle } from "./open.ts";
import { isListed, requireNetwork } from "./policy.ts";
import { type Ask, invoke, layerScheme, pythonCaller } from "./python.ts";
import { rehearse } from "./rehearsal.ts";
import { SCHEMES, schemeName } from "./schemes/all.ts";
import { checksumFileList } from "./schemes/file.ts";
import { Plain } from "./schemes/plain.ts";
import { isOn, log } from "./site.ts";
import { type RevisionOf, recipeRevisions } from "./srcrev.ts";
import { requireAvailable } from "./status.ts";
import { unpackAll } from "./unpack/all.ts";

/** Who asks: its number in Python, its datastore if it has one, and whether a layer has registered a fetcher. */
type Asker = [caller: number, datastore: number | null, hasLayerFetchers: boolean];

/** Either the result with the sources as they are now, or a command whose outcome `resume` waits for. */
type Answer = { result: unknown; sources: Source[] } | { command: Command };

type Verb = (site: Site, sources: Source[], ...args: never[]) => unknown;

const PLAIN = new Plain();

export class FetchService {
  private readonly revisions = new Map<string, string>();
  private readonly waiting = new Map<number, [Steps<unknown>, Source[]]>();
  private inSrcrev = false;

  constructor(private readonly context: OperationContext) {}

  request(asker: Asker, verb: string, sources: Source[], ...args: never[]): Answer {
    const [caller] = asker;
    const paused = verb === "resume" && this.waiting.get(caller);
    if (paused) return this.advance(caller, ...paused, args[0]);
    const ask: Ask = (method, ...rest) => this.context.python.call("bb.fetch2._caller.answer", caller, method, ...rest);
    const site = this.site(asker, ask);
    try {
      const result =
        verb === "revisions" ? this.recipeRevisions(site, ask, args[0]) : VERBS[verb]?.(site, sources, ...args);
      return isSteps(result) ? this.advance(caller, result, sources) : { result: result ?? null, sources };
    } catch (error) {
      // A full disk or a folder that is read-only is a failure of the fetch, and no fault of ours.
      throw error instanceof Error && "syscall" in error ? fetchError(error.message) : error;
    }
  }

  private advance(caller: number, steps: Steps<unknown>, sources: Source[], outcome?: Outcome): Answer {
    this.waiting.delete(caller);
    const next = outcome ? steps.next(outcome) : steps.next();
    if (next.done) return { result: next.value, sources };
    this.waiting.set(caller, [steps, sources]);
    return { command: next.value };
  }

  private recipeRevisions(site: Site, ask: Ask, method = "sortable_revision"): [string, string[]] {
    if (this.inSrcrev) throw fetchError("There are recursive references in fetcher variables, likely through SRC_URI");
    if (!site.d.getVar("__BBSRCREV_SEEN", false)) site.d.setVar("__BBSRCREV_SEEN", "1");
    const isUsual = method === "sortable_revision";
    const revisionOf: RevisionOf = (source, name) =>
      isUsual ? site.schemeOf(source).sortableRevision(source, site, name) : invoke(ask, source, method, name);
    this.inSrcrev = true;
    try {
      return recipeRevisions(site, revisionOf, (_, source) =>
        (isUsual && !source.foreign ? settle : complete)(site, source),
      );
    } finally {
      this.inSrcrev = false;
    }
  }

  private site([, handle, hasLayerFetchers]: Asker, ask: Ask): Site {
    const { context } = this;
    const { dialect } = context;
    const d = handle === null ? undefined : context.datastore(handle);
    const foreign = hasLayerFetchers ? layerScheme(ask) : PLAIN;
    return {
      get d() {
        if (!d) throw fetchError("This request to the fetcher needs a datastore");
        return d;
      },
      dialect,
      report: context.report,
      caller: pythonCaller(ask),
      revisions: this.revisions,
      schemeOf: (source) => (source.foreign ? foreign : (SCHEMES.get(source.scheme) ?? PLAIN)),
      assign(source) {
        source.scheme = schemeName(source.type);
        if (hasLayerFetchers) Object.assign(source, ask("claim", source));
        if (source.foreign) return;
        if (!SCHEMES.has(source.scheme))
          throw new Failure("NoMethodError", `No fetcher supports ${source.url}`, [source.url]);
        if ((dialect.disabledSchemes as string[]).includes(source.scheme)) {
          throw new PythonRaise("bb.parse.SkipRecipe", [`The ${source.scheme} fetcher is disabled in this release`]);
        }
      },
    };
  }
}

const VERBS: Record<string, Verb> = {
  open: (site, _, urls: string[], localOnly: boolean) =>
    urls
      .map((url) => identify(site, url))
      .map((source) => (localOnly && source.type !== "file" ? null : complete(site, source))),
  rehearse: (site, _, scratch: string, packs: boolean) => rehearse(site, scratch, packs),
  checksumFiles: checksumFileList,
  locate: (site, sources) => sources.map((source) => locate(site, source)),
  download: downloadAll,
  unpack: (site, sources, root: string, update: boolean) =>
    unpackAll(site, sources, site.caller.absolute(root), update ? "unpackUpdate" : "unpack"),
  clean: (site, sources) => sources.map((source) => clean(site, source)),
  implied: (site, sources) => sources.map((source) => withImplied(site, [source]).slice(1)),
  *check(site, sources) {
    for (const source of sources) yield* requireAvailable(site, source);
    return true;
  },
  method: (site, [source], scheme: string, name: string, ...args) =>
    source && METHODS[name]?.(SCHEMES.get(scheme) ?? PLAIN, source, site, ...args),
  mirrorRules: (site, _, text: string | null) => parseRules(text, (warning) => log(site, "warning", warning)),
  requireNetwork: (site, _, url: string, mirror: MirrorList | null) =>
    requireNetwork(site, { url, mirror: mirror ?? undefined }),
  isTrusted: (site, _, url: string) => isOn(site, "BB_NO_NETWORK") || isListed(site, url),
  npmName: (site, _, name: string) => packageName(site, name),
  npmUnpack: (site, _, tarball: string, folder: string) => unpackPackage(site, tarball, site.caller.absolute(folder)),
  npmPackages: (_site, _, shrinkwrap: Locked, dev: boolean) => lockedPackages(shrinkwrap, dev),
};

function isSteps(value: unknown): value is Steps<unknown> {
  return value instanceof Iterator;
}
