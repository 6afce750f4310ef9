import { expect, test } from "bun:test";
import { statSync } from "node:fs";
import { certificate, daemon, web } from "./servers.ts";
import { Fetching, sha256 } from "./support.ts";

const TEXT = "the release\n".repeat(100);
const SUM = { "SRC_URI[sha256sum]": sha256(TEXT) };
const redirect = (to: () => string) => () => Response.redirect(to(), 302);

test("a download is made once, with the task's umask and a stamp that Python can read", async () => {
  await using build = await Fetching.create();
  using server = web({ "/old": redirect(() => "/f.txt"), "/f.txt": TEXT });
  const recipe = { SRC_URI: `http://${server.host}/old;downloadfilename=f.txt`, "do_fetch[umask]": "002", ...SUM };
  await build.succeed(recipe);
  await build.succeed(recipe);
  expect(build.read("out/a/f.txt")).toBe(TEXT);
  expect(server.seen).toEqual(["GET /old", "GET /f.txt"]);
  expect(build.box.glob("downloads/*")).toEqual(["downloads/f.txt", "downloads/f.txt.done"]);
  for (const path of build.box.glob("downloads/*")) expect(statSync(build.box.path(path)).mode & 0o777).toBe(0o664);
  const stamp = await build.box.python(
    "import pickle; print(pickle.load(open('downloads/f.txt.done', 'rb'))['sha256'])",
  );
  expect(stamp.trim()).toBe(sha256(TEXT));

  await build.succeed(recipe, "cleanall");
  expect(build.box.glob("downloads/*")).toEqual([]);
});

test("a mismatch shows both sums, sets the file aside and tries the next mirror", async () => {
  await using build = await Fetching.create({ "local/f.txt": "stale" });
  using server = web({ "/f.txt": "forged", "/one/f.txt": "damaged", "/two/f.txt": TEXT });
  const output = await build.succeed({
    SRC_URI: `http://${server.host}/f.txt`,
    PREMIRRORS: "http://.*/.* file://${TOPDIR}/local/",
    MIRRORS: `http://.*/f.txt http://${server.host}/one/ \\n http://.*/f.txt http://${server.host}/two/`,
    ...SUM,
  });
  expect(output).toContain(`'${sha256("damaged")}' when '${sha256(TEXT)}' was expected`);
  expect(build.read("out/a/f.txt")).toBe(TEXT);
  for (const bad of ["stale", "forged", "damaged"])
    expect(build.read(`downloads/f.txt_bad-checksum_${sha256(bad)}`)).toBe(bad);
  expect(build.read("local/f.txt")).toBe("stale");
});

test("BB_STRICT_CHECKSUM lists the lines that the recipe lacks", async () => {
  await using build = await Fetching.create();
  using server = web({ "/f.txt": TEXT, "/g.txt": "g" });
  const SRC_URI = `http://${server.host}/f.txt http://${server.host}/g.txt;name=g`;
  const output = await build.fail({ SRC_URI, BB_STRICT_CHECKSUM: "1" });
  expect(output).toContain(`SRC_URI[sha256sum] = "${sha256(TEXT)}"`);
  expect(output).toContain(`SRC_URI[g.sha256sum] = "${sha256("g")}"`);
  expect(await build.succeed({ SRC_URI })).toContain("Missing checksum");
  expect(await build.succeed({ SRC_URI, BB_STRICT_CHECKSUM: "ignore" })).not.toContain("Missing checksum");
});

test("a killed download does not count, and the next one goes on from it", async () => {
  await using build = await Fetching.create();
  const ranges: (string | null)[] = [];
  using server = web({
    "/f.txt"(request) {
      ranges.push(request.headers.get("range"));
      if (ranges.length > 1) {
        return new Response(TEXT.slice(500), { status: 206, headers: { "content-range": `bytes 500-1199/1200` } });
      }
      return new Response(new ReadableStream({ start: (stream) => stream.enqueue(TEXT.slice(0, 500)) }));
    },
  });
  const recipe = { SRC_URI: `http://${server.host}/f.txt`, FETCHCMD_wget: "echo $$ >${TOPDIR}/pid; exec wget", ...SUM };
  const first = build.fail(recipe);
  while (!build.box.exists("downloads/f.txt.tmp") || build.read("downloads/f.txt.tmp").length < 500)
    await Bun.sleep(20);
  process.kill(Number(build.read("pid")), "SIGKILL");
  await first;
  expect(build.box.glob("downloads/*")).toEqual(["downloads/f.txt.tmp"]);
  await build.succeed(recipe);
  expect(ranges).toEqual([null, "bytes=500-"]);
  expect(build.read("out/a/f.txt")).toBe(TEXT);
});

test("a long download reports its progress", async () => {
  await using build = await Fetching.create({
    "conf/local.conf": 'INHERIT += "watch"',
    "classes/watch.bbclass": `addhandler watch
watch[eventmask] = "bb.build.TaskProgress"
python watch() {
    with open(d.expand("\${TOPDIR}/progress"), "a") as file:
        print(e.progress, file=file)
}`,
  });
  using server = web({ "/f": new Uint8Array(4 << 20) });
  await build.succeed({ SRC_URI: `http://${server.host}/f` }, "fetch");
  expect(build.read("progress")).toEndWith("100\n");
});

test("a busy server is asked again", async () => {
  await using build = await Fetching.create();
  using server = web({
    "/f.txt": (): Response => (server.seen.length === 1 ? new Response("", { status: 503 }) : new Response(TEXT)),
  });
  await build.succeed({ SRC_URI: `http://${server.host}/f.txt`, ...SUM });
  expect(server.seen).toHaveLength(2);
});

test("HTTPS checks the certificate unless BB_CHECK_SSL_CERTS is 0, and az:// adds its signature", async () => {
  await using build = await Fetching.create();
  const signed = (request: Request) => new Response(TEXT, { status: request.url.endsWith("?sig=hush") ? 200 : 403 });
  using server = web({ "/f.txt": TEXT, "/box/g.txt": signed }, await certificate(build));
  const SRC_URI = `https://${server.host}/f.txt az://${server.host}/box/g.txt`;
  expect(await build.fail({ SRC_URI, ...SUM })).toContain("certificate");
  await build.succeed({ SRC_URI, BB_CHECK_SSL_CERTS: "0", AZ_SAS: "?sig=hush", ...SUM });
  expect(build.read("out/a/g.txt")).toBe(TEXT);
  expect(await build.shell("cat tmp/work/a/temp/log.do_fetch.*")).not.toContain("hush");
});

test("passwords come from the URL or .netrc, stay out of logs, and with redirectauth=0 stay with their server", async () => {
  await using build = await Fetching.create({ "home/.netrc": "machine 127.0.0.1 login me password hush\n" });
  const guarded = (request: Request) =>
    request.headers.get("authorization") === `Basic ${btoa("me:hush")}`
      ? new Response(TEXT)
      : new Response("", { status: 401, headers: { "www-authenticate": 'Basic realm="x"' } });
  using other = web({ "/h.txt": guarded });
  using server = web({ "/f.txt": guarded, "/g.txt": guarded, "/h.txt": redirect(() => `http://${other.host}/h.txt`) });
  await build.succeed({ SRC_URI: `http://${server.host}/f.txt`, ...SUM });
  build.box.remove("home/.netrc");
  const redirected = `http://${server.host}/h.txt;user=me;pswd=hush`;
  const output = await build.fail({
    SRC_URI: `http://me:hush@${server.host}/g.txt ${redirected};redirectauth=0`,
    ...SUM,
  });
  expect(build.read("downloads/g.txt")).toBe(TEXT);
  expect(output + (await build.shell("cat tmp/work/a/temp/log.do_fetch.*"))).not.toContain("hush");
  await build.succeed({ SRC_URI: redirected, ...SUM });
});

test("http_proxy is used", async () => {
  await using build = await Fetching.create();
  using origin = web({});
  using proxy = web({ "/f.txt": TEXT });
  await build.succeed({ SRC_URI: `http://${origin.host}/f.txt`, http_proxy: `http://${proxy.host}`, ...SUM });
  expect([origin.seen, proxy.seen]).toEqual([[], ["GET /f.txt"]]);
});

test("a name is never shell text", async () => {
  await using build = await Fetching.create();
  using server = web({ "/it's$(id)`id`.txt": TEXT });
  await build.succeed({ SRC_URI: `http://${server.host}/it's$(id)\`id\`.txt`, FETCHCMD_wget: "wget -t 1", ...SUM });
  expect(build.read("out/a/it's$(id)`id`.txt")).toBe(TEXT);
});

test("ftp:// downloads and checks", async () => {
  await using build = await Fetching.create({ "srv/f.txt": TEXT });
  const script = `
from pyftpdlib import handlers, servers
handlers.FTPHandler.authorizer.add_anonymous("srv")
server = servers.FTPServer(("127.0.0.1", 0), handlers.FTPHandler)
print("%s:%d" % server.address, flush=True)
server.serve_forever()`;
  using server = await daemon(build, "/usr/bin/python3", "-c", script);
  await build.succeed({ SRC_URI: `ftp://${server.host}/f.txt`, ...SUM });
  expect(build.read("out/a/f.txt")).toBe(TEXT);
  await build.succeed({ SRC_URI: `ftp://${server.host}/f.txt` }, "check");
  expect(await build.fail({ SRC_URI: `ftp://${server.host}/g.txt` }, "check")).toContain("URL doesn't work");
});

test("an sstate mirror is checked from several threads at once, and then downloaded from", async () => {
  await using build = await Fetching.create();
  const both = Promise.withResolvers<void>();
  const afterBoth = async () => {
    if (server.seen.length === 2) both.resolve();
    await both.promise;
    return new Response(TEXT);
  };
  const headless = (request: Request) => new Response(TEXT, { status: request.method === "HEAD" ? 405 : 200 });
  using server = web({ "/s/aa/one:1.zst": afterBoth, "/s/aa/two": afterBoth, "/s/aa/three": headless });
  const output = await build.box.python(`
import bb, os
from concurrent.futures import ThreadPoolExecutor
d = bb.data.init()
for name in ("DL_DIR", "FILESPATH"):
    d.setVar(name, os.path.abspath("sstate"))
d.setVar("PREMIRRORS", "file://.* http://${server.host}/s/PATH;downloadfilename=PATH")
def check(name):
    try:
        return bb.fetch2.Fetch(["file://aa/" + name], d.createCopy()).checkstatus() is None
    except bb.fetch2.FetchError:
        return False
print(*ThreadPoolExecutor(2).map(check, ["one:1.zst", "two", "three", "four"]))
bb.fetch2.Fetch(["file://aa/one:1.zst;downloadfilename=aa/one:1.zst"], d).download()`);
  expect(output.trim()).toBe("True True True False");
  expect(build.read("sstate/aa/one:1.zst")).toBe(TEXT);
});

test("the newest release is found in the newest folder", async () => {
  await using build = await Fetching.create();
  const page = (...names: string[]) => names.map((name) => `<A HREF="${name}">${name}</A>`).join("\n");
  using server = web({
    "/pub/": page("v1.2/", "v1.10/", "v1.9/"),
    "/pub/v1.10/": page("tool-1.10.2.tar.xz", "tool-1.10.11.tar.xz", "other-2.0.tar.xz"),
  });
  const output = await build.box.python(`
import bb, os
d = bb.data.init()
d.setVar("DL_DIR", os.path.abspath("downloads"))
d.setVar("PN", "tool")
ud = bb.fetch2.FetchData("http://${server.host}/pub/v1.2/tool-1.2.0.tar.gz", d)
print(ud.method.latest_versionstring(ud, d))`);
  expect(output.trim()).toBe("('1.10.11', '')");
});
