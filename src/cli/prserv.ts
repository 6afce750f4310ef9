import { lookup } from "node:dns/promises";
import { resolve } from "node:path";
import { defineCommand } from "citty";
import { UserError } from "../base/errors.ts";
import { checkOptions, wholeNumber } from "../services/options.ts";
import { startDaemon, stopDaemon } from "../services/revisions/daemon.ts";
import { RevisionService } from "../services/revisions/service.ts";
import { listen } from "../services/rpc/listen.ts";
import { parseLogLevel, serverLog, serveUntilStopped } from "../services/serve.ts";

const options = {
  start: { type: "boolean", description: "Start the service as a daemon" },
  stop: { type: "boolean", description: "Stop the daemon at --host and --port" },
  foreground: { type: "boolean", description: "Serve until a signal comes, and log to standard error" },
  file: { type: "string", alias: "f", default: "prserv.sqlite3", description: "The database" },
  log: { type: "string", alias: "l", default: "prserv.log", description: "The daemon's log file" },
  loglevel: { type: "string", default: "INFO", description: "DEBUG, INFO, WARNING, ERROR or CRITICAL" },
  host: { type: "string", default: "0.0.0.0", description: "The address to listen on" },
  port: { type: "string", default: "8585", description: "The port to listen on" },
  "read-only": { type: "boolean", alias: "r", description: "Answer, but store nothing" },
  upstream: { type: "string", alias: "u", description: "HOST:PORT of a service to stay below ($PRSERV_UPSTREAM)" },
} as const;

export default defineCommand({
  meta: { name: "bitbake-prserv", description: "Serves package revisions" },
  args: options,
  async run({ args, rawArgs }) {
    checkOptions(rawArgs, options);
    if ([args.start, args.stop, args.foreground].filter(Boolean).length !== 1) {
      throw new UserError("give one of --start, --stop and --foreground; --help lists the options");
    }
    const port = wholeNumber("--port", args.port);
    const { address: ip } = await lookup(args.host, 4).catch(() => {
      throw new UserError(`--host is "${args.host}", which has no IPv4 address`);
    });
    if (args.stop) return stopDaemon(ip, port);
    const level = parseLogLevel(args.loglevel);
    const upstream = args.upstream ?? process.env.PRSERV_UPSTREAM;
    const settings = { database: resolve(args.file), readOnly: args["read-only"], upstream };
    if (args.start) return console.log(`Listening on ${ip}:${startDaemon(ip, port, settings, args.log, level)}`);
    const service = new RevisionService(settings);
    await serveUntilStopped(await listen(`${ip}:${port}`, service, serverLog(level)), service);
  },
});
