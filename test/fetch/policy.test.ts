import { expect, test } from "bun:test";
import { gitServer, web } from "./servers.ts";
import { Fetching, sha256 } from "./support.ts";

const COMMIT = "1".repeat(40);

test.each([
  ["BB_NO_NETWORK", { BB_NO_NETWORK: "1" }],
  ["BB_FETCH_PREMIRRORONLY", { BB_FETCH_PREMIRRORONLY: "1" }],
  ["BB_ALLOWED_NETWORKS", { BB_ALLOWED_NETWORKS: "*.localhost" }],
  ["[network]", { "do_fetch[network]": "" }],
])("%s blocks a fetch, and the message names it, the URL and the mirror's file", async (name, settings) => {
  await using build = await Fetching.create();
  using server = web({ "/f.txt": "f" });
  const output = await build.fail({ SRC_URI: `http://${server.host}/f.txt;downloadfilename=g.txt`, ...settings });
  for (const part of [name, `http://${server.host}/f.txt`, "need the file g.txt"]) expect(output).toContain(part);
  expect(server.seen).toEqual([]);
});

test("no scheme starts its client under BB_NO_NETWORK", async () => {
  await using build = await Fetching.create();
  for (const name of "wget svn hg bzr cvs p4 repo scp sftp ssh aws gsutil osc cleartool npm".split(" ")) {
    build.program(name, `echo ${name} >>${build.box.path("started")}; exit 1`);
  }
  using server = await gitServer(build);
  const urls = [
    ..."http https ftp ftps az ssh sftp s3 gs repo bzr p4".split(" ").map((type) => `${type}://HOST/a/b`),
    ..."svn hg cvs osc".split(" ").map((type) => `${type}://HOST/a;module=m`),
    ..."git gitsm gitannex".split(" ").map((type) => `${type}://HOST/a;branch=main`),
    "crate://HOST/a/1.0.0",
    "gomod://HOST/a;version=v1.0.0",
    "gomodgit://HOST/a;version=v1.0.0",
    "ccrc://HOST/a;vob=/v",
    "npm://HOST;package=a;version=1.0.0",
  ].map((url) => url.replace("HOST", server.host));
  const script = `
import bb, os, sys
d = bb.data.init()
for name, value in dict(DL_DIR=os.path.abspath("downloads"), BB_NO_NETWORK="1", SRCREV="${COMMIT}", P4PORT="${server.host}").items():
    d.setVar(name, value)
for url in sys.argv[1:]:
    try:
        bb.fetch2.Fetch([url], d).download()
    except bb.fetch2.NetworkAccess:
        print(url)`;
  expect((await build.box.python(script, ...urls)).trim().split("\n")).toEqual(urls);
  expect([server.seen, build.box.exists("started")]).toEqual([[], false]);
});

test("BB_FETCH_PREMIRRORONLY lets a premirror connect, and leaves MIRRORS alone", async () => {
  await using build = await Fetching.create();
  using upstream = web({ "/f.txt": "f", "/g.txt": "g" });
  using mirror = web({ "/f.txt": "f" });
  await build.fail({
    SRC_URI: `http://${upstream.host}/f.txt http://${upstream.host}/g.txt`,
    PREMIRRORS: `http://.*/.* http://${mirror.host}/`,
    MIRRORS: `http://.*/.* http://${upstream.host}/mirror/`,
    BB_FETCH_PREMIRRORONLY: "1",
  });
  expect([upstream.seen, mirror.seen]).toEqual([[], ["GET /f.txt", "GET /g.txt"]]);
  expect(build.read("downloads/f.txt")).toBe("f");
});

test("a blocked premirror does not hide a local one after it", async () => {
  await using build = await Fetching.create({ "mirror/f.txt": "f" });
  using server = web({});
  await build.succeed({
    SRC_URI: `http://${server.host}/f.txt;sha256sum=${sha256("f")}`,
    PREMIRRORS: `http://.*/.* http://${server.host}/mirror/ http://.*/.* file://\${TOPDIR}/mirror/`,
    BB_NO_NETWORK: "1",
  });
  expect([build.read("out/a/f.txt"), server.seen]).toEqual(["f", []]);
});

test("a redirect cannot leave BB_ALLOWED_NETWORKS", async () => {
  await using build = await Fetching.create();
  using other = web({ "/f.txt": "f" });
  using server = web({
    "/f.txt": () => Response.redirect(`http://${other.host.replace("127.0.0.1", "localhost")}/f.txt`),
  });
  const SRC_URI = `http://${server.host}/f.txt`;
  expect(await build.fail({ SRC_URI, BB_ALLOWED_NETWORKS: "127.0.0.1" })).toContain("BB_ALLOWED_NETWORKS");
  expect(other.seen).toEqual([]);
  await build.succeed({ SRC_URI, BB_ALLOWED_NETWORKS: "127.0.0.1 localhost" });
});

test("AUTOREV makes no connection while parsing under BB_NO_NETWORK", async () => {
  await using build = await Fetching.create();
  using server = await gitServer(build);
  const output = await build.fail({
    SRC_URI: `git://${server.host}/r;branch=main`,
    SRCREV: "${AUTOREV}",
    BB_NO_NETWORK: "1",
  });
  expect(output).toContain("BB_NO_NETWORK");
  expect(output).toContain("set a fixed SRCREV");
  expect(server.seen).toEqual([]);
});
