import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { certificate, gitServer, type Reply, web } from "./servers.ts";
import { Fetching, sha256 } from "./support.ts";

async function archive(build: Fetching, folder: string): Promise<Buffer> {
  build.box.write({ [`${folder}/f`]: "x" });
  await build.shell(`tar czf archive ${folder}`);
  return readFileSync(build.box.path("archive"));
}

const integrityOf = (content: Buffer) => `sha512-${Bun.SHA512.hash(content, "base64")}`;

test("crate:// unpacks where cargo looks, also from a mirror", async () => {
  await using build = await Fetching.create();
  const crate = await archive(build, "c-1.2.3");
  using server = web({ "/api/c/1.2.3/download": crate }, await certificate(build));
  const recipe = { SRC_URI: `crate://${server.host}/api/c/1.2.3`, "SRC_URI[c-1.2.3.sha256sum]": sha256(crate) };
  await build.succeed({ ...recipe, BB_CHECK_SSL_CERTS: "0" }, "fetch");
  await build.succeed({ ...recipe, ...(await build.goOffline()) });
  const folder = "out/a/cargo_home/bitbake/c-1.2.3";
  expect(build.read(`${folder}/f`)).toBe("x");
  expect(JSON.parse(build.read(`${folder}/.cargo-checksum.json`))).toEqual({ files: {}, package: sha256(crate) });
});

test("gomod:// and gomodgit:// fill the module cache", async () => {
  await using build = await Fetching.create(
    { "m.test/Lib@v1.0.0/go.mod": "module m.test/Lib // zip\n" },
    { series: "wrynose" },
  );
  await build.shell("zip -qrD lib.zip m.test");
  const zip = readFileSync(build.box.path("lib.zip"));
  using proxy = web({ "/m.test/!lib/@v/v1.0.0.zip": zip }, await certificate(build));
  using server = await gitServer(build);
  const commit = await build.commit("r", { "d/f.go": "package d\n" });
  await build.succeed({
    SRC_URI: `gomod://m.test/Lib;version=v1.0.0;sha256sum=${sha256(zip)} \\
      gomodgit://m.test/r;version=v2.0.0;repo=${server.host}/r;protocol=git;srcrev=${commit}`,
    GO_MOD_PROXY: proxy.host,
    BB_CHECK_SSL_CERTS: "0",
  });
  const cache = "out/a/pkg/mod/cache/download/m.test";
  expect(build.box.exists("downloads/m.test.Lib@v1.0.0.zip")).toBe(true);
  expect(build.read(`${cache}/!lib/@v/v1.0.0.mod`)).toBe("module m.test/Lib // zip\n");
  expect(build.read(`${cache}/r/@v/v2.0.0.mod`)).toBe("module m.test/r\n");
  const module = `${cache}/r/@v/v2.0.0.zip`;
  expect(await build.shell(`unzip -Z1 ${module}; unzip -p ${module}`)).toBe("m.test/r@v2.0.0/d/f.go\npackage d");
});

test("npm:// asks the registry once, and a mirror can stand in for it", async () => {
  await using build = await Fetching.create();
  const tarball = await archive(build, "package");
  const replies: Record<string, Reply> = { "/p.tgz": tarball };
  using server = web(replies, await certificate(build));
  const dist = { tarball: `https://${server.host}/p.tgz`, integrity: integrityOf(tarball) };
  const versions = { "1.0.0": { name: "p", version: "1.0.0", dist } };
  replies["/p"] = () => Response.json({ name: "p", "dist-tags": { latest: "1.0.0" }, versions });
  const SRC_URI = `npm://${server.host};package=p;version=1.0.0`;
  await build.succeed({ SRC_URI, BB_CHECK_SSL_CERTS: "0", NODE_EXTRA_CA_CERTS: "${TOPDIR}/cert.pem" }, "fetch");
  await build.shell("mv downloads/npm2/* downloads");
  await build.succeed({ SRC_URI, ...(await build.goOffline()) });
  expect([build.read("out/a/npm/f"), server.seen]).toEqual(["x", ["GET /p", "GET /p.tgz"]]);
});

test("npmsw:// installs what the shrinkwrap file lists, but not for development", async () => {
  await using build = await Fetching.create();
  const tarball = await archive(build, "package");
  using registry = web({ "/p.tgz": tarball });
  using server = await gitServer(build);
  const locked = { version: "1.0.0", resolved: `http://${registry.host}/p.tgz`, integrity: integrityOf(tarball) };
  const packages = {
    "": {},
    "node_modules/g/node_modules/p": locked,
    "node_modules/g": { version: "2.0.0", resolved: `git://${server.host}/r#${await build.commit("r", { f: "git" })}` },
    "node_modules/tool": { ...locked, dev: true },
  };
  build.box.write({ "lock.json": JSON.stringify({ packages }) });
  await build.succeed({ SRC_URI: "npmsw://${TOPDIR}/lock.json" });
  expect(build.box.glob("out/a/s/**/f")).toEqual([
    "out/a/s/node_modules/g/f",
    "out/a/s/node_modules/g/node_modules/p/f",
  ]);
});

test("in wrynose a recipe that uses npm is skipped", async () => {
  await using build = await Fetching.create({}, { series: "wrynose" });
  expect(await build.fail({ SRC_URI: "npm://127.0.0.1;package=p;version=1.0.0" })).toContain("npm fetcher is disabled");
});
