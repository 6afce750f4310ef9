/** The commands that query and tend the hashes. Scripts read their output, which is therefore BitBake's. */
import { UserError } from "../../base/errors.ts";
import { byCodePoint, words } from "../../base/text.ts";
import { wholeNumber } from "../options.ts";
import { ConnectionError, isObject } from "../rpc/channel.ts";
import { action, positional, printTable } from "./action.ts";

type Count = { count: number };

const method = positional("The method, such as oe.sstatesig.OEOuthashBasic");
const taskhash = positional("The task hash");
const mark = positional("The name of this collection");
const where = {
  type: "string",
  alias: "w",
  valueHint: "KEY VALUE",
  description: "A column and its value; repeatable",
} as const;

function printJson(reply: unknown): void {
  const sorted = (_key: string, value: unknown) =>
    isObject(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => byCodePoint(a, b))) : value;
  if (reply) console.log(JSON.stringify(reply, sorted, 4));
}

function conditionsIn(line: string): Record<string, string> {
  const fields = words(line);
  if (fields.length % 2 === 1) throw new UserError(`the line "${line}" is not pairs of a column and a value`);
  return Object.fromEntries(fields.flatMap((key, at) => (at % 2 === 0 ? [[key, fields[at + 1] ?? ""]] : [])));
}

export const hashActions = {
  get: action({
    description: "Show what is known about a task hash",
    args: { method, taskhash },
    run: async ({ client }, args) =>
      printJson(await client.call("get", { method: args.method, taskhash: args.taskhash, all: true })),
  }),
  "get-outhash": action({
    description: "Show the first report of an output hash",
    args: { method, outhash: positional("The output hash"), taskhash },
    run: async ({ client }, args) =>
      printJson(
        await client.call("get-outhash", { method: args.method, outhash: args.outhash, taskhash: args.taskhash }),
      ),
  }),
  "unihash-exists": action({
    description: "Say whether a unihash is known",
    args: { unihash: positional("The unihash"), quiet: { type: "boolean", description: "Answer by exit status" } },
    async run({ client }, { unihash, quiet }) {
      const [reply] = await client.stream("exists-stream", [unihash]);
      if (!quiet) console.log(reply);
      else if (reply !== "true") process.exitCode = 1;
    },
  }),
  stats: action({
    description: "Show how long requests have taken",
    args: { reset: { type: "boolean", description: "Start counting anew" } },
    run: async ({ client }, { reset }) => printJson(await client.call(reset ? "reset-stats" : "get-stats")),
  }),
  remove: action({
    description: "Remove the entries that meet every --where",
    args: { where },
    async run({ client, where }) {
      if (Object.keys(where).length === 0) throw new UserError("remove needs at least one --where KEY VALUE");
      console.log(`Removed ${(await client.call<Count>("remove", { where })).count} row(s)`);
    },
  }),
  "clean-unused": action({
    description: "Remove old outputs of the tasks that have no unihash",
    args: { seconds: positional("The least age") },
    async run({ client }, { seconds }) {
      const { count } = await client.call<Count>("clean-unused", { max_age_seconds: wholeNumber("SECONDS", seconds) });
      console.log(`Removed ${count} rows`);
    },
  }),
  "get-db-usage": action({
    description: "Count the rows of each table",
    async run({ client }) {
      const { usage } = await client.call<{ usage: Record<string, { rows: number }> }>("get-db-usage");
      const rows = Object.entries(usage).map(([name, table]): [string, number] => [name, table.rows]);
      printTable(["Table name", "Rows"], rows.sort());
      console.log(`\nTotal rows: ${rows.reduce((sum, [, count]) => sum + count, 0)}`);
    },
  }),
  "get-db-query-columns": action({
    description: "List the columns that --where can name",
    run: async ({ client }) =>
      console.log((await client.call<{ columns: string[] }>("get-db-query-columns")).columns.sort().join("\n")),
  }),
  "gc-status": action({
    description: "Show the collection that is under way",
    async run({ client }) {
      const status = await client.call<{ mark: string | null; keep: number; remove: number }>("gc-status");
      if (!status.mark) return console.log("No Garbage collection in progress");
      console.log(
        `Current Mark: ${status.mark}\nTotal hashes to keep: ${status.keep}\nTotal hashes to remove: ${status.remove}`,
      );
    },
  }),
  "gc-mark": action({
    description: "Keep the hashes that meet every --where",
    args: { mark, where },
    run: async ({ client, where }, { mark }) =>
      console.log(`New hashes marked: ${(await client.call<Count>("gc-mark", { mark, where })).count}`),
  }),
  "gc-mark-stream": action({
    description: "Keep the hashes named on standard input, as lines of KEY VALUE pairs",
    args: { mark },
    async run({ client }, { mark }) {
      const lines = (await Bun.stdin.text()).split("\n").filter((line) => line.trim());
      const requests = lines.map((line) => ({ mark, where: conditionsIn(line) }));
      let count = 0;
      try {
        for (const reply of await client.stream(
          "gc-mark-stream",
          requests.map((request) => JSON.stringify(request)),
        )) {
          count += (JSON.parse(reply) as Count).count;
        }
      } catch (error) {
        // BitBake 2.8's server hangs up on the request for this stream.
        if (!(error instanceof ConnectionError)) throw error;
        for (const request of requests) count += (await client.call<Count>("gc-mark", request)).count;
      }
      console.log(`New hashes marked: ${count}`);
    },
  }),
  "gc-sweep": action({
    description: "Remove every hash that the collection has not kept",
    args: { mark },
    run: async ({ client }, { mark }) =>
      console.log(`Removed ${(await client.call<Count>("gc-sweep", { mark })).count} rows`),
  }),
};
