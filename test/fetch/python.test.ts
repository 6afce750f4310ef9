/** `bb.fetch2` as layers use it. */
import { expect, test } from "bun:test";
import { dialectOf } from "../../src/dialect/dialect.ts";
import { SERIES } from "../../src/dialect/series.ts";
import { Failure } from "../../src/fetch/errors.ts";
import { decodeUrl, encodeUrl } from "../../src/fetch/url.ts";
import { web } from "./servers.ts";
import { Fetching, sha256 } from "./support.ts";

const FETCHERS = `
import os
import bb.fetch2
from bb.fetch2.wget import Wget

class Counter(bb.fetch2.FetchMethod):
    def supports(self, ud, d):
        return ud.type == "counter"
    def supports_srcrev(self):
        return True
    def urldata_init(self, ud, d):
        ud.own = object()
        ud.setup_revisions(d)
        ud.localfile = "count-" + ud.revision
    def _revision_key(self, ud, d, name):
        return "counter"
    def _latest_revision(self, ud, d, name):
        return "7"
    def download(self, ud, d):
        assert ud.own
        bb.fetch2.check_network_access(d, "count", ud.url)
        bb.fetch2.runfetchcmd("seq %s >%s" % (ud.revision, ud.localpath), d)

class Store(Wget):
    def supports(self, ud, d):
        return ud.type == "store"
    def urldata_init(self, ud, d):
        ud.url = ud.url.replace("store:", "http:")
        super().urldata_init(ud, d)

bb.fetch2.methods += [Counter(), Store()]
`;

test("a layer's own fetchers get revisions, mirrors, checksums and the policy", async () => {
  await using build = await Fetching.create({ "lib/own/__init__.py": FETCHERS });
  build.box.write({ "conf/layer.conf": `${build.read("conf/layer.conf")}addpylib \${LAYERDIR}/lib own` });
  using server = web({ "/f": "x" });
  const SRC_URI = `counter://127.0.0.1/c store://${server.host}/f;sha256sum=${sha256("x")}`;
  const recipe = { SRC_URI, SRCREV: "${AUTOREV}" };
  expect(await build.fail({ ...recipe, BB_NO_NETWORK: "1" })).toContain("BB_NO_NETWORK");
  await build.succeed(recipe, "fetch");
  await build.succeed({ ...recipe, ...(await build.goOffline()) });
  expect([build.read("out/a/count-7"), build.read("out/a/f")]).toEqual(["1\n2\n3\n4\n5\n6\n7\n", "x"]);
  expect(await build.box.getVar("a", "SRCPV")).toBe("AUTOINC+7");
});

test("the hash of do_fetch covers each place that was searched", async () => {
  await using build = await Fetching.create({ "two/f": "", "three/f": "", "one/g": "" });
  const FILESPATH = "${TOPDIR}/one:${TOPDIR}/two/:${TOPDIR}/three";
  build.recipe("a", { SRC_URI: "file://f http://127.0.0.1/x file://g", FILESPATH });
  const list = await build.box.getVar("a", "do_fetch", "--flag", "file-checksums");
  expect(list.replaceAll(build.box.root, "")).toBe("/one/f:False /two/f:True /one/g:True");
  expect(await build.fail({ SRC_URI: "file://h", FILESPATH })).toContain(`${build.box.root}/three/h`);
});

test("mirror rules rewrite each part, and apply to one another", async () => {
  await using build = await Fetching.create();
  const script = String.raw`
import bb
d = bb.data.init()
d.setVar("DL_DIR", "/dl")
d.setVar("SRCREV", "1" * 40)
for url, rules in [
    ("https://a.test/x/f.tgz;downloadfilename=g.tgz", r"https?://.*/.* file:///m/HOST/"),
    ("https://a.test/x/y/f.tgz", r"https://a.test/x/(\w+)/ ftp://b.test/\1-old/ \n ftp://.*/.* http://c.test/"),
    ("git://a.test/x.git;branch=main", "git://.*/.* git://b.test/MIRRORNAME;protocol=ssh git://a.*/.* http://c.test/"),
    ("git://a.test/x.git;branch=main", "git://.*/.*;branch=other git://b.test/ gi://.*/.* http://c.test/"),
]:
    print(*bb.fetch2.build_mirroruris(bb.fetch2.FetchData(url, d), bb.fetch2.mirror_from_string(rules), d)[0])`;
  expect((await build.box.python(script)).split("\n")).toEqual([
    "file:///m/a.test/g.tgz;downloadfilename=g.tgz",
    "ftp://b.test/y-old/f.tgz http://c.test/f.tgz",
    "git://b.test/a.test.x.git;branch=main;protocol=ssh http://c.test/git2_a.test.x.git.tar.gz",
    "",
    "",
  ]);
});

test("a URI can be changed part by part", async () => {
  await using build = await Fetching.create();
  const output = await build.box.python(`
import bb
uri = bb.fetch.URI("https://me:pw@Host.test:8443/a%20b?q=1;name=x")
print(uri.hostname, uri.port, uri.path, uri.password, uri.query)
uri.username, uri.params["more"] = "you", "y"
print(uri, bb.fetch.URI("file://a/b").relative)`);
  expect(output).toBe(
    "host.test 8443 /a b pw {'q': '1'}\nhttps://you:pw@host.test:8443/a%20b?q=1;name=x;more=y True\n",
  );
});

test.each([...SERIES])("in %s any text is decoded or refused, and any path survives encoding", (series) => {
  const dialect = dialectOf(series);
  const pieces = [
    "git",
    "file",
    "://",
    "/",
    ";",
    "=",
    "@",
    ":",
    "%",
    "%41",
    "?",
    "#",
    "[",
    "]",
    " ",
    "é",
    "a",
    "99999",
  ];
  let seed = 1;
  const piece = () => {
    seed = (seed * 48271) % 2147483647;
    return pieces[seed % pieces.length];
  };
  for (let round = 0; round < 3000; round++) {
    const text = Array.from({ length: 1 + (round % 9) }, piece).join("");
    const parts = {
      type: "http",
      host: "a.test:81",
      path: `/${text}`.replace(/\/+/g, "/"),
      user: "",
      pswd: "",
      parm: { a: "b" },
    };
    expect(decodeUrl(encodeUrl(parts), dialect)).toEqual(parts);
    try {
      decodeUrl(round % 2 ? text : `git://${text}`, dialect);
    } catch (error) {
      expect(error).toBeInstanceOf(Failure);
    }
  }
});
