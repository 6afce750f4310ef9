import { defineCommand } from "citty";
import { UserError } from "../base/errors.ts";
import { words } from "../base/text.ts";
import { HashService } from "../services/hashes/service.ts";
import { ANONYMOUS_PERMISSIONS } from "../services/hashes/users.ts";
import { checkOptions } from "../services/options.ts";
import { listen } from "../services/rpc/listen.ts";
import { parseLogLevel, serverLog, serveUntilStopped } from "../services/serve.ts";

const options = {
  bind: {
    type: "string",
    alias: "b",
    description: "unix://PATH, HOST:PORT or ws://HOST:PORT ($HASHSERVER_BIND, or unix://./hashserve.sock)",
  },
  database: { type: "string", alias: "d", description: "The SQLite file ($HASHSERVER_DB, or ./hashserv.db)" },
  log: { type: "string", alias: "l", description: "DEBUG, INFO, WARNING or ERROR ($HASHSERVER_LOG_LEVEL, or WARNING)" },
  upstream: { type: "string", alias: "u", description: "A server to ask for unknown hashes ($HASHSERVER_UPSTREAM)" },
  "read-only": {
    type: "boolean",
    alias: "r",
    description: "Store nothing that clients send ($HASHSERVER_READ_ONLY=1)",
  },
  "anon-perms": {
    type: "string",
    description: `What clients may do without a login ($HASHSERVER_ANON_PERMS, or ${ANONYMOUS_PERMISSIONS})`,
  },
  "admin-user": { type: "string", description: "Create or reset this user, with @all ($HASHSERVER_ADMIN_USER)" },
  "admin-password": { type: "string", description: "That user's password ($HASHSERVER_ADMIN_PASSWORD)" },
  reuseport: { type: "boolean", description: "Share the port with other servers" },
  "db-username": { type: "string", description: "Not supported: the database is an SQLite file" },
  "db-password": { type: "string", description: "Not supported: the database is an SQLite file" },
} as const;

export default defineCommand({
  meta: { name: "bitbake-hashserv", description: "Serves hash equivalence" },
  args: options,
  async run({ args, rawArgs }) {
    checkOptions(rawArgs, options);
    const { env } = process;
    const database = args.database ?? env.HASHSERVER_DB ?? "./hashserv.db";
    if (database.includes("://") || args["db-username"] || args["db-password"]) {
      throw new UserError("database servers are not supported; give --database the path of an SQLite file");
    }
    const username = args["admin-user"] ?? env.HASHSERVER_ADMIN_USER;
    const password = args["admin-password"] ?? env.HASHSERVER_ADMIN_PASSWORD;
    if (username && !password) throw new UserError("--admin-user needs --admin-password or HASHSERVER_ADMIN_PASSWORD");
    const anonymous = args["anon-perms"] ?? env.HASHSERVER_ANON_PERMS;
    const report = serverLog(parseLogLevel(args.log ?? env.HASHSERVER_LOG_LEVEL ?? "WARNING"));
    const service = new HashService(
      {
        database,
        upstream: args.upstream ?? env.HASHSERVER_UPSTREAM,
        readOnly: args["read-only"] || env.HASHSERVER_READ_ONLY === "1",
        anonymous: anonymous === undefined ? undefined : words(anonymous.replaceAll(",", " ")),
        administrator: username && password ? { username, password } : undefined,
      },
      report,
    );
    const address = args.bind ?? env.HASHSERVER_BIND ?? "unix://./hashserve.sock";
    await serveUntilStopped(await listen(address, service, report, args.reuseport), service);
  },
});
