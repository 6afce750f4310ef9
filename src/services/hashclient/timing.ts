/** The commands that measure a server. */
import { wholeNumber } from "../options.ts";
import type { Client } from "../rpc/client.ts";
import { Timings } from "../statistics.ts";
import { action, printFields } from "./action.ts";

const STRESS_METHOD = "stress.test.method";

function seconds(value: number): string {
  return `${value.toFixed(3)}s`;
}

async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

function summary(samples: number[]): Record<"mean" | "median" | "deviation" | "least" | "most", string> {
  const timings = new Timings();
  for (const sample of samples) timings.add(sample);
  const sorted = Float64Array.from(samples).sort();
  return {
    mean: seconds(timings.mean),
    median: seconds(sorted[sorted.length >> 1] ?? 0),
    deviation: seconds(timings.deviation),
    least: seconds(sorted[0] ?? 0),
    most: seconds(timings.longest),
  };
}

function hashOf(seed: string, index: number): string {
  return Bun.SHA256.hash(`${seed}${index}`, "hex");
}

export const timingActions = {
  ping: action({
    description: "Measure the round trip",
    args: {
      count: { type: "string", alias: "n", default: "10", description: "The number of pings" },
      quiet: { type: "boolean", alias: "q", description: "Print only the summary" },
    },
    async run({ client }, args) {
      const count = wholeNumber("--count", args.count, 1);
      const samples: number[] = [];
      while (samples.length < count) {
        const elapsed = await timed(() => client.call("ping"));
        samples.push(elapsed);
        if (!args.quiet) console.log(`Ping ${samples.length} of ${count}... ${seconds(elapsed)}`);
      }
      const { mean, median, deviation, least, most } = summary(samples);
      printFields({
        "Number of pings": count,
        "Average round trip time": mean,
        "Median round trip time": median,
        "Round trip time std dev": deviation,
        "Min time is": least,
        "Max time is": most,
      });
    },
  }),
  stress: action({
    description: "Query from many clients at once",
    args: {
      clients: { type: "string", default: "10", description: "The number of clients" },
      requests: { type: "string", default: "1000", description: "The number of queries from each" },
      report: { type: "boolean", description: "Report the hashes afterwards, so that the next run finds them" },
      "taskhash-seed": { type: "string", default: "", description: "Varies the task hashes" },
      "outhash-seed": { type: "string", default: "", description: "Varies the output hashes" },
    },
    async run({ client, another }, args) {
      const clients = Array.from({ length: wholeNumber("--clients", args.clients, 1) }, another);
      const length = wholeNumber("--requests", args.requests, 1);
      const taskhashes = Array.from({ length }, (_, index) => hashOf(args["taskhash-seed"], index));
      const samples: number[] = [];
      let found = 0;
      const query = async (from: Client, taskhash: string) => {
        const [unihash] = await from.stream("get-stream", [`${STRESS_METHOD} ${taskhash}`]);
        if (unihash) found++;
      };
      const queryAll = async (from: Client) => {
        for (const taskhash of taskhashes) samples.push(await timed(() => query(from, taskhash)));
      };
      const elapsed = await timed(() => Promise.all(clients.map(queryAll)));
      const { mean, median, deviation, least, most } = summary(samples);
      printFields({
        "Number of clients": clients.length,
        "Requests per client": length,
        "Number of requests": samples.length,
        "Total elapsed time": seconds(elapsed),
        "Total request rate": `${(samples.length / elapsed).toFixed(3)} req/s`,
        "Average request time": mean,
        "Median request time": median,
        "Request time std dev": deviation,
        "Maximum request time": most,
        "Minimum request time": least,
        "Hashes found": found,
        "Hashes missed": samples.length - found,
      });
      if (!args.report) return;
      for (const [index, taskhash] of taskhashes.entries()) {
        const outhash = hashOf(args["outhash-seed"], index);
        await client.call("report", { method: STRESS_METHOD, taskhash, outhash, unihash: taskhash });
      }
    },
  }),
};
