/** The PR service: a number for each build of a package's version, which rises whenever the package changes. */
import { Refusal } from "../rpc/channel.ts";
import { Client } from "../rpc/client.ts";
import type { Request } from "../rpc/request.ts";
import type { Handlers, Service } from "../rpc/session.ts";
import { REVISION_PROTOCOL } from "./protocol.ts";
import { type Build, byRevision, type Entry, isWholeNumber, type Package, RevisionStore, TABLE } from "./store.ts";

const FORMAT_VERSION = "2.0.0";

export interface RevisionOptions {
  database: string;
  upstream?: string;
  readOnly?: boolean;
}

/** What the upstream server has for a package: its highest revision, and that of the build in question. */
interface UpstreamView {
  highest: string;
  same: string | undefined;
}

function packageOf(request: Request): Package {
  return { version: request.text("version"), pkgarch: request.text("pkgarch") };
}

function buildOf(request: Request): Build {
  return { ...packageOf(request), checksum: request.text("checksum") };
}

function revisionFrom(value: unknown): string {
  if (!/^\d+(\.\d+)*$/.test(String(value))) throw new Refusal(`${JSON.stringify(value)} is not a revision`);
  return String(value);
}

function following(revision: string): string {
  return revision.replace(/\d+$/, (last) => String(Number(last) + 1));
}

/** Clients of BitBake 2.8 expect numbers. They are the ones that send no `history`. */
function forClient(request: Request, revision: string | undefined): string | number | null {
  return revision && isWholeNumber(revision) && !("history" in request.fields) ? Number(revision) : (revision ?? null);
}

/** With `history` a build keeps its first revision for ever. Without, its latest counts. */
function revisionOf(entries: Entry[], checksum: string, history: boolean): string | undefined {
  return entries.filter((entry) => entry.checksum === checksum).at(history ? 0 : -1)?.value;
}

/** The revision of a build, which without `history` is never below one that has been handed out. */
function choose(entries: Entry[], checksum: string, history: boolean, upstream?: UpstreamView): string {
  const known = revisionOf(entries, checksum, history);
  if (known && history) return known;
  const highest = entries.at(-1)?.value;
  const local = highest === undefined ? "0" : known === highest ? known : following(highest);
  if (!upstream) return local;
  if (known && byRevision(local, upstream.highest) >= 0) return local;
  if (upstream.same) return known ? upstream.highest : upstream.same;
  // A build that upstream lacks is numbered between upstream's highest revision and its next one.
  const last = entries.findLast((entry) => entry.value.startsWith(`${upstream.highest}.`));
  return last ? following(last.value) : `${upstream.highest}.0`;
}

export class RevisionService implements Service {
  readonly protocol = REVISION_PROTOCOL;
  private readonly store: RevisionStore;
  private readonly upstream: Client | undefined;
  private readonly readOnly: boolean;

  constructor({ database, upstream, readOnly = false }: RevisionOptions) {
    this.readOnly = readOnly;
    this.upstream = upstream ? new Client(upstream, REVISION_PROTOCOL) : undefined;
    this.store = new RevisionStore(database, readOnly);
  }

  connect(): Handlers {
    const entries = (request: Request) => this.store.entries(packageOf(request));
    return {
      "get-pr": async (request) => ({
        value: forClient(request, await this.assign(buildOf(request), request.flag("history"))),
      }),
      "test-pr": (request) => ({
        value: forClient(request, revisionOf(entries(request), request.text("checksum"), request.flag("history"))),
      }),
      "test-package": (request) => ({ value: entries(request).length > 0 }),
      "max-package-pr": (request) => ({ value: entries(request).at(-1)?.value ?? null }),
      "import-one": (request) => {
        const { value } = request.fields;
        this.store.add({ ...buildOf(request), value: revisionFrom(value) });
        return this.readOnly ? null : { value };
      },
      export: (request) => this.export(request),
      "is-readonly": () => ({ readonly: this.readOnly }),
    };
  }

  close(): void {
    this.upstream?.close();
    this.store.close();
  }

  /** A revision chosen without upstream's could be too low, so a failure there fails the request. */
  private async askUpstream(build: Build): Promise<UpstreamView | undefined> {
    const { upstream } = this;
    if (!upstream) return undefined;
    const ask = async (name: string) => {
      const { value } = await upstream.call<{ value: unknown }>(name, { ...build, history: false });
      return value === null ? undefined : revisionFrom(value);
    };
    try {
      const highest = await ask("max-package-pr");
      return highest ? { highest, same: await ask("test-pr") } : undefined;
    } catch (error) {
      throw new Error(`Cannot use the upstream PR service ${upstream.address}: ${(error as Error).message}`);
    }
  }

  private async assign(build: Build, history: boolean): Promise<string> {
    const upstream = await this.askUpstream(build);
    return this.store.atomically(() => {
      const value = choose(this.store.entries(build), build.checksum, history, upstream);
      this.store.add({ ...build, value });
      return value;
    });
  }

  private export(request: Request): object {
    const matches = (name: keyof Build, value: string) => (request.optionalText(name) || value) === value;
    const datainfo = this.store
      .packages()
      .filter(({ version, pkgarch }) => matches("version", version) && matches("pkgarch", pkgarch))
      .map((found) => this.store.entries(found))
      .flatMap((entries) => entries.filter(({ value }) => request.flag("history") || value === entries.at(-1)?.value))
      .filter(({ checksum }) => matches("checksum", checksum))
      .map((entry) => ({ ...entry, value: forClient(request, entry.value) }));
    const metainfo = request.flag("colinfo")
      ? { tbl_name: TABLE, core_ver: FORMAT_VERSION, col_info: this.store.columns() }
      : {};
    return { metainfo, datainfo };
  }
}
