import { Database } from "bun:sqlite";
import { expect, test } from "bun:test";
import { REVISION_PROTOCOL } from "../../src/services/revisions/protocol.ts";
import { Client } from "../../src/services/rpc/client.ts";
import { toy } from "../run/toy.ts";
import { Sandbox } from "../support/sandbox.ts";
import { serve } from "./support.ts";

const LOOPBACK = ["--host", "127.0.0.1", "--port", "0"];

function revisionServer(build: Sandbox, ...options: string[]) {
  return serve(build, "bitbake-prserv", "--foreground", ...LOOPBACK, ...options);
}

/** The revision of one build after another, of the same package. */
async function revisions({ address }: { address: string }, ...checksums: string[]): Promise<string[]> {
  const client = new Client(address, REVISION_PROTOCOL);
  const values = [];
  for (const checksum of checksums) {
    values.push((await client.call("get-pr", { version: "a-1.0-r0", pkgarch: "all", checksum, history: false })).value);
  }
  client.close();
  return values;
}

test("a revision rises with each change, never falls, and survives kill -9", async () => {
  await using build = await Sandbox.create();
  const first = await revisionServer(build);
  expect(await revisions(first, "x", "x", "y", "x")).toEqual(["0", "0", "1", "2"]);
  await first.kill();
  expect(await revisions(await revisionServer(build, "--read-only"), "x", "z", "w")).toEqual(["2", "3", "3"]);
});

test("below an upstream, new builds are numbered between its revisions", async () => {
  await using build = await Sandbox.create();
  const upstream = await revisionServer(build, "-f", "central");
  await revisions(upstream, "x", "y");
  const local = await revisionServer(build, "-f", "local", "--upstream", upstream.address);
  expect(await revisions(local, "y", "z", "w")).toEqual(["1", "1.0", "1.1"]);
});

test("numbering goes on from a database of BitBake 2.8, and stays readable for it", async () => {
  await using build = await Sandbox.create();
  using database = new Database(build.path("prserv.sqlite3"));
  database.run(`CREATE TABLE PRMAIN_nohist (version TEXT, pkgarch TEXT, checksum TEXT, value INTEGER,
    PRIMARY KEY (version, pkgarch, checksum)); INSERT INTO PRMAIN_nohist VALUES ('a-1.0-r0', 'all', 'x', 9)`);
  expect(await revisions(await revisionServer(build), "x", "y")).toEqual(["9", "10"]);
  expect(database.query("SELECT value FROM PRMAIN_nohist WHERE checksum = 'y'").get()).toEqual({ value: 10 });
});

test("--start leaves a daemon that --stop ends", async () => {
  await using build = await Sandbox.create();
  const [, address = "", port = ""] =
    /on (\S+:(\d+))/.exec(await build.succeed("bitbake-prserv", "--start", ...LOOPBACK)) ?? [];
  const stop = () => build.run("bitbake-prserv", "--stop", "--host", "127.0.0.1", "--port", port);
  try {
    expect(await revisions({ address }, "x")).toEqual(["0"]);
  } finally {
    expect((await stop()).status).toBe(0);
  }
  expect((await stop()).output).toContain("no PR service is running");
});

test('PRSERV_HOST = "localhost:0" gives tasks a service that remembers earlier builds', async () => {
  const recipe = (word: string) => `do_compile[network] = "1"
python do_compile() {
    import prserv.serv
    host, port = d.getVar("PRSERV_HOST").split(":")
    with prserv.serv.connect(host, int(port)) as service:
        bb.plain("revision %r" % service.getPR("a-1.0-r0", "all", "${word}"))
}`;
  await using build = await toy({}, 'PRSERV_HOST = "localhost:0"\nBB_BASEHASH_IGNORE_VARS += "PRSERV_HOST"');
  for (const [revision, word] of ["old", "new"].entries()) {
    build.write({ "recipes/a_1.0.bb": recipe(word) });
    expect(await build.succeed("bitbake", "a", "-c", "compile")).toContain(`revision ${revision}\n`);
  }
});
