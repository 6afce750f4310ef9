/** `bunbake internal services PLAN`: the process that a build's own servers, and the PR daemon, run in. */
import { rmSync } from "node:fs";
import type { Report } from "../base/report.ts";
import { type ChildPlan, FIRST_SOCKET, type ServicePlan } from "./child.ts";
import { HASH_PROTOCOL } from "./hashes/protocol.ts";
import { HashService } from "./hashes/service.ts";
import { REVISION_PROTOCOL } from "./revisions/protocol.ts";
import { RevisionService } from "./revisions/service.ts";
import { listen } from "./rpc/listen.ts";
import type { Service } from "./rpc/session.ts";
import { serverLog, stopSignal } from "./serve.ts";

/** Opens the database for the first client. Most commands have none, and a client is told if it does not open. */
function onDemand(plan: ServicePlan, report: Report): Service {
  let service: Service | undefined;
  return {
    protocol: plan.kind === "hashes" ? HASH_PROTOCOL : REVISION_PROTOCOL,
    connect() {
      service ??= plan.kind === "hashes" ? new HashService(plan, report) : new RevisionService(plan);
      return service.connect();
    },
    measure: (seconds, count) => service?.measure?.(seconds, count),
    close: () => service?.close(),
  };
}

export async function servicesMain(args: string[]): Promise<never> {
  const { services: plans, daemon } = JSON.parse(args.at(-1) ?? "") as ChildPlan;
  const report: Report = daemon ? serverLog(daemon.logLevel) : (message) => console.log(JSON.stringify(message));
  const services = plans.map((plan) => onDemand(plan, report));
  // The parent never writes to standard input, which therefore ends when the parent does, by whatever means.
  const ended = Promise.race([stopSignal(), ...(daemon ? [] : [Bun.stdin.text()])]);
  await Promise.all(services.map((service, index) => listen(FIRST_SOCKET + index, service, report)));
  await ended;
  for (const service of services) service.close();
  if (daemon) rmSync(daemon.pidFile, { force: true });
  process.exit(0);
}
