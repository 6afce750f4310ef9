import { Database } from "bun:sqlite";
import { expect, test } from "bun:test";
import { connect } from "node:net";
import { HASH_PROTOCOL } from "../../src/services/hashes/protocol.ts";
import { Client } from "../../src/services/rpc/client.ts";
import { EQUIVALENCE, ran, toy } from "../run/toy.ts";
import { Sandbox } from "../support/sandbox.ts";
import { hash, serve } from "./support.ts";

const LOOPBACK = "127.0.0.1:0";

function hashServer(build: Sandbox, bind: string, ...options: string[]) {
  return serve(build, "bitbake-hashserv", "--bind", bind, ...options);
}

function clientOf({ address }: { address: string }) {
  const client = new Client(address, HASH_PROTOCOL);
  const claim = (task: string) => ({ method: "m", taskhash: hash(task), unihash: hash(task) });
  return {
    report: async (task: string, output: string) =>
      (await client.call<{ unihash: string }>("report", { ...claim(task), outhash: hash(output) })).unihash,
    unihashes: (...tasks: string[]) =>
      client.stream(
        "get-stream",
        tasks.map((task) => `m ${hash(task)}`),
      ),
    [Symbol.dispose]: () => client.close(),
  };
}

for (const bind of ["unix://./socket", LOOPBACK, `ws://${LOOPBACK}`]) {
  test(`tasks with one output share a unihash, for Python and for bitbake-hashclient (${bind})`, async () => {
    await using build = await Sandbox.create();
    const { address } = await hashServer(build, bind);
    const script = `import hashserv, sys
address, one, two = sys.argv[1:]
with hashserv.create_client(address) as client:
    client.report_unihash(one, "m", "output", one, {"outhash_siginfo": "é " * 100_000})
    print(client.report_unihash(two, "m", "output", two)["unihash"], *client.get_unihash_batch([("m", two), ("n", two)]))
    print(len(client.get_taskhash("m", one, True)["outhash_siginfo"]))`;
    expect(await build.python(script, address, hash("1"), hash("2"))).toBe(`${hash("1")} ${hash("1")} None\n200000\n`);
    const row = JSON.parse(await build.succeed("bitbake-hashclient", "--address", address, "get", "m", hash("2")));
    expect([row.unihash, row.outhash]).toEqual([hash("1"), "output"]);
  });
}

test("every acknowledged report survives kill -9", async () => {
  await using build = await Sandbox.create();
  const first = await hashServer(build, "unix://./socket");
  const acknowledged: string[] = [];
  const reportUntilDead = async (name: number) => {
    using client = clientOf(first);
    for (let count = 0; ; count++) {
      await client.report(`${name} ${count}`, `${name} ${count}`);
      if (acknowledged.push(`${name} ${count}`) === 200) void first.kill();
    }
  };
  await Promise.allSettled([0, 1, 2, 3].map(reportUntilDead));
  expect(acknowledged.length).toBeGreaterThanOrEqual(200);
  using client = clientOf(await hashServer(build, "unix://./socket"));
  expect(await client.unihashes(...acknowledged)).toEqual(acknowledged.map(hash));
});

test("a malformed or oversized request is refused, and the server goes on", async () => {
  await using build = await Sandbox.create();
  const server = await hashServer(build, "unix://./socket");
  const answerTo = (text: string) =>
    new Promise<string>((resolve) => {
      let answer = "";
      const socket = connect(build.path("socket"), () => socket.write(text));
      socket.on("data", (bytes) => (answer += bytes)).on("error", () => {});
      socket.on("close", () => resolve(answer));
    });
  const greeting = `${HASH_PROTOCOL}\n\n`;
  const refusals = {
    "This server speaks": "GET / HTTP/1.1\n\n",
    "not JSON": `${greeting}{"get":\n`,
    "is a JSON object": `${greeting}[1]\n`,
    "takes no request": `${greeting}{"constructor":{}}\n`,
    "as text": `${greeting}{"get":{"method":1}}\n`,
    "Invalid unihash": `${greeting}{"report":{"method":"m","taskhash":"t","outhash":"o","unihash":"../x"}}\n`,
    "A line is over": `${greeting}${"x".repeat((1 << 20) + 1)}`,
  };
  for (const [reason, text] of Object.entries(refusals)) expect(await answerTo(text)).toContain(reason);
  using client = clientOf(server);
  expect(await client.report("a", "x")).toBe(hash("a"));
});

test("a server keeps what its upstream knows, and a read-only one stores nothing", async () => {
  await using build = await Sandbox.create();
  const upstream = await hashServer(build, LOOPBACK, "-d", "central.db");
  using central = clientOf(upstream);
  await central.report("a", "x");

  using mirror = clientOf(await hashServer(build, LOOPBACK, "-d", "central.db", "--read-only"));
  expect([await mirror.report("b", "x"), await mirror.unihashes("a", "b")]).toEqual([hash("a"), [hash("a"), ""]]);

  using local = clientOf(await hashServer(build, LOOPBACK, "-d", "local.db", "--upstream", upstream.address));
  expect([await local.unihashes("a"), await local.report("c", "x")]).toEqual([[hash("a")], hash("a")]);
  expect(await central.unihashes("c")).toEqual([""]);
  await upstream.kill();
  expect(await local.unihashes("a", "c", "d")).toEqual([hash("a"), hash("a"), ""]);
});

test("users may do only what their permissions say", async () => {
  await using build = await Sandbox.create();
  const options = ["--anon-perms", "@none", "--admin-user", "admin", "--admin-password", "secret"];
  const { address } = await hashServer(build, LOOPBACK, ...options);
  const as = (login: string, token: string, ...args: string[]) =>
    build.run("bitbake-hashclient", "--address", address, "-l", login, "-p", token, ...args);
  const token = /Token:\s+(\S+)/.exec((await as("admin", "secret", "new-user", "-u", "ci", "@read")).stdout)?.[1] ?? "";
  const attempts = await Promise.all([
    as("ci", token, "stats"),
    as("ci", token, "remove", "--where", "method", "m"),
    as("ci", "wrong", "stats"),
    build.run("bitbake-hashclient", "--address", address, "stats"),
  ]);
  expect(attempts.map(({ status }) => status)).toEqual([0, 1, 1, 1]);
  using database = new Database(build.path("hashserv.db"), { readonly: true });
  expect(JSON.stringify(database.query("SELECT * FROM users").all())).not.toContain(token);
});

test("a collection removes the hashes that were not marked", async () => {
  await using build = await Sandbox.create();
  const server = await hashServer(build, LOOPBACK);
  using client = clientOf(server);
  for (const task of ["kept", "swept"]) await client.report(task, task);
  const tend = (...args: string[]) => build.succeed("bitbake-hashclient", "--address", server.address, ...args);
  await tend("gc-mark", "today", "--where", "unihash", hash("kept"));
  expect(await tend("gc-sweep", "today")).toBe("Removed 1 rows\n");
  expect(await client.unihashes("kept", "swept")).toEqual([hash("kept"), ""]);
});

test("a build finds another's equivalences through BB_HASHSERVE_UPSTREAM", async () => {
  await using build = await toy({ lib: "", app: 'DEPENDS = "lib"' });
  const { address } = await hashServer(build, `ws://${LOOPBACK}`);
  build.write({ "conf/local.conf": `BB_HASHSERVE = "${address}"\n${EQUIVALENCE}` });
  await ran(build, "app");
  build.write({ "recipes/lib_1.0.bb": "do_compile:append() {\n\ttrue\n}" });
  await ran(build, "app");
  for (const folder of ["tmp", "cache"]) build.remove(folder);
  build.write({ "conf/local.conf": `BB_HASHSERVE_UPSTREAM = "${address}"\n${EQUIVALENCE}` });
  expect(await ran(build, "app")).toEqual(["app:install_setscene"]);
});
