/** The hash equivalence service: which unihash a task has, given what other tasks have produced. */
import { UserError } from "../../base/errors.ts";
import type { Report } from "../../base/report.ts";
import { parseJson, Refusal } from "../rpc/channel.ts";
import { Request } from "../rpc/request.ts";
import { type Handlers, type Service, Stream } from "../rpc/session.ts";
import { Timings } from "../statistics.ts";
import { HASH_PROTOCOL, isUnihash } from "./protocol.ts";
import { type Conditions, DETAILS, type Equivalence, HashStore, QUERY_COLUMNS, type Row } from "./store.ts";
import { Upstream } from "./upstream.ts";
import { ANONYMOUS_PERMISSIONS, Caller, ensureAdministrator, NO_PERMISSION, type Permission } from "./users.ts";

export interface HashOptions {
  database: string;
  upstream?: string;
  readOnly?: boolean;
  anonymous?: readonly string[];
  administrator?: { username: string; password: string };
}

function claimOf(request: Request): Equivalence {
  const { unihash } = request.fields;
  if (!isUnihash(unihash)) throw new Refusal("Invalid unihash");
  return { taskhash: request.text("taskhash"), method: request.text("method"), unihash };
}

function conditionsOf(request: Request): Conditions {
  const where = request.object("where");
  return Object.fromEntries(Object.keys(where.fields).map((name) => [name, where.optionalText(name)]));
}

function guarded(caller: Caller, permission: Permission, handlers: Handlers): Handlers {
  const guard = (handler: Handlers[string]) => (request: Request) => {
    caller.require(permission);
    return handler(request);
  };
  return Object.fromEntries(Object.entries(handlers).map(([name, handler]) => [name, guard(handler)]));
}

export class HashService implements Service {
  readonly protocol = HASH_PROTOCOL;
  private readonly store: HashStore;
  private readonly upstream: Upstream | undefined;
  private timings = new Timings();

  constructor(
    private readonly options: HashOptions,
    report: Report,
  ) {
    const { upstream, readOnly, anonymous = [], administrator } = options;
    if (upstream && readOnly) throw new UserError("a read-only server cannot have an upstream, whose hashes it stores");
    const excess = anonymous.filter((name) => name !== NO_PERMISSION && !ANONYMOUS_PERMISSIONS.includes(name));
    if (excess.length > 0) throw new UserError(`anonymous users cannot be given ${excess.join(", ")}`);
    this.upstream = upstream ? new Upstream(upstream, report) : undefined;
    this.store = new HashStore(options.database);
    if (administrator) ensureAdministrator(this.store.database, administrator.username, administrator.password);
  }

  connect(): Handlers {
    const caller = new Caller(this.store.database, this.options.anonymous ?? ANONYMOUS_PERMISSIONS);
    const reading = {
      ...caller.readingHandlers(),
      ...guarded(caller, "@read", this.queries(caller)),
      ...guarded(caller, "@db-admin", {
        "get-db-usage": () => ({ usage: this.store.usage() }),
        "get-db-query-columns": () => ({ columns: QUERY_COLUMNS }),
      }),
    };
    if (this.options.readOnly) return reading;
    const reportEquivalent = (request: Request) => {
      const claim = claimOf(request);
      return { ...claim, unihash: this.store.addUnihash(claim) };
    };
    return {
      ...reading,
      ...caller.writingHandlers(),
      ...guarded(caller, "@read", guarded(caller, "@report", { "report-equiv": reportEquivalent })),
      ...guarded(caller, "@db-admin", this.upkeep()),
    };
  }

  measure(seconds: number, count: number): void {
    this.timings.add(seconds, count);
  }

  close(): void {
    this.upstream?.close();
    this.store.database.close();
  }

  private queries(caller: Caller): Handlers {
    return {
      get: (request) => this.task(request.text("method"), request.text("taskhash"), request.flag("all")),
      "get-outhash": (request) => this.output(request, request.flag("with_unihash", true)),
      "get-stream": () => new Stream((lines) => this.unihashes(lines)),
      "exists-stream": () => new Stream((lines) => this.existence(lines)),
      report: (request) => this.report(request, caller),
      "get-stats": () => this.statistics(),
      // What upstream answers is stored before the client gets it, so nothing is ever waiting.
      "backfill-wait": () => ({ tasks: 0 }),
    };
  }

  private upkeep(): Handlers {
    const { store } = this;
    const mark = (request: Request) => ({ count: store.mark(request.text("mark"), conditionsOf(request)) });
    const markLine = (line: string) => JSON.stringify(mark(new Request(parseJson(line))));
    return {
      "reset-stats": () => {
        const last = this.statistics();
        this.timings = new Timings();
        return last;
      },
      remove: (request) => ({ count: store.remove(conditionsOf(request)) }),
      "clean-unused": (request) => ({
        count: store.removeUnused(new Date(Date.now() + 1 - 1000 * request.number("max_age_seconds"))),
      }),
      "gc-mark": mark,
      "gc-mark-stream": () => new Stream((lines) => store.atomically(() => lines.map(markLine))),
      "gc-status": () => store.markStatus(),
      "gc-sweep": (request) => {
        const wanted = request.text("mark");
        if (!wanted || wanted !== store.currentMark()) {
          throw new Refusal(`'${wanted}' is not the current mark. Refusing to sweep`);
        }
        return { count: store.sweep(wanted) };
      },
    };
  }

  private statistics(): object {
    const { count, total, longest, mean, deviation } = this.timings;
    return { requests: { num: count, total_time: total, max_time: longest, average: mean, stdev: deviation } };
  }

  /** Stores what upstream has answered. */
  private adopt(row: (Row & Equivalence) | null | undefined): Row | null {
    if (!row) return null;
    this.store.atomically(() => {
      this.store.addUnihash(row);
      if (row.outhash) this.store.addOutput(row);
    });
    return row;
  }

  private async task(method: string, taskhash: string, all: boolean): Promise<Row | null> {
    const unihash = this.store.unihash(method, taskhash);
    const known = all ? this.store.reportOfTask(method, taskhash) : unihash && { taskhash, method, unihash };
    return known || this.adopt(await this.upstream?.find("get", { method, taskhash, all }));
  }

  private async output(request: Request, withUnihash: boolean): Promise<Row | null> {
    const [method, outhash, taskhash] = [request.text("method"), request.text("outhash"), request.text("taskhash")];
    const known = this.store.reportOfOutput(method, outhash, withUnihash);
    return known ?? this.adopt(await this.upstream?.find("get-outhash", { method, outhash, taskhash }));
  }

  private async unihashes(lines: string[]): Promise<string[]> {
    const tasks = lines.map((line) => {
      const [method, taskhash, extra] = line.trim().split(/\s+/);
      if (!method || !taskhash || extra) throw new Refusal("A line of get-stream is a method and a task hash");
      return { line, method, taskhash, unihash: this.store.unihash(method, taskhash) ?? "" };
    });
    if (this.upstream) {
      const unknown = tasks.filter((task) => !task.unihash);
      const replies = await this.upstream.stream(
        "get-stream",
        unknown.map((task) => task.line),
      );
      this.store.atomically(() => {
        for (const [index, task] of unknown.entries()) {
          const unihash = replies[index];
          if (isUnihash(unihash)) task.unihash = this.store.addUnihash({ ...task, unihash });
        }
      });
    }
    return tasks.map((task) => task.unihash);
  }

  private async existence(unihashes: string[]): Promise<string[]> {
    const unknown = unihashes.filter((unihash) => !this.store.hasUnihash(unihash));
    const replies = (await this.upstream?.stream("exists-stream", unknown)) ?? [];
    const absent = new Set(unknown.filter((_, index) => replies[index] !== "true"));
    return unihashes.map((unihash) => String(!absent.has(unihash)));
  }

  /** A client that may not write still learns which unihash its output has. */
  private async report(request: Request, caller: Caller): Promise<Equivalence> {
    const claim = claimOf(request);
    if (this.options.readOnly || !caller.may("@report")) {
      return { ...claim, unihash: String((await this.output(request, true))?.unihash ?? claim.unihash) };
    }
    const { method, taskhash } = claim;
    const outhash = request.text("outhash");
    const details = Object.fromEntries(DETAILS.map((name) => [name, request.optionalText(name)]));
    const local = () => this.store.unihashOfOutput(method, outhash, taskhash);
    const remote =
      this.upstream && !local() ? await this.upstream.find("get-outhash", { method, outhash, taskhash }) : null;
    // Another client may have reported the same output while upstream was asked.
    return this.store.atomically(() => {
      this.store.addOutput({ ...details, method, taskhash, outhash, owner: caller.username ?? details.owner ?? null });
      return {
        ...claim,
        unihash: this.store.addUnihash({ ...claim, unihash: local() ?? remote?.unihash ?? claim.unihash }),
      };
    });
  }
}
