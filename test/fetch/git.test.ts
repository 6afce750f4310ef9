import { describe, expect, test } from "bun:test";
import { SERIES } from "../../src/dialect/series.ts";
import { gitServer, sshServer, web } from "./servers.ts";
import { Fetching, sha256 } from "./support.ts";

describe.each([...SERIES])("%s", (series) => {
  test("a mirror of tarballs serves a repository and its nested submodules with no network", async () => {
    await using build = await Fetching.create({}, { series });
    using server = await gitServer(build);
    await build.commit("deep", { deep: "deep" });
    await build.commit("lib", { lib: "lib" }, `git submodule add git://${server.host}/deep third/deep`);
    const SRCREV = await build.commit("top", { top: "top" }, "git submodule add ../lib lib");
    const recipe = { SRC_URI: `gitsm://${server.host}/top;branch=main`, SRCREV, BB_GENERATE_MIRROR_TARBALLS: "1" };
    await build.succeed(recipe, "fetch");
    const offline = await build.goOffline();
    const stem = `mirror/git2_${server.host.replace(":", ".")}`;
    expect(build.box.glob("mirror/*")).toEqual(["deep", "lib", "top"].map((name) => `${stem}.${name}.tar.gz`));

    server.seen.length = 0;
    await build.succeed({ ...recipe, ...offline });
    expect(build.read("out/a/git/lib/third/deep/deep")).toBe("deep");
    await build.shell(`rm -rf downloads ${stem}.deep.tar.gz`);
    expect(await build.fail({ ...recipe, ...offline })).toContain(
      `need the file ${stem.slice("mirror/".length)}.deep.tar.gz`,
    );
    expect(server.seen).toEqual([]);
  });

  test("a shallow tarball holds as many commits as BB_GIT_SHALLOW_DEPTH says", async () => {
    await using build = await Fetching.create({}, { series });
    using server = await gitServer(build);
    const commits = [];
    for (const f of "1234") commits.push(await build.commit("r", { f }));
    const SRCREV = commits[2] ?? "";
    const recipe = {
      SRC_URI: `git://${server.host}/r;branch=main`,
      SRCREV,
      BB_GIT_SHALLOW: "1",
      BB_GIT_SHALLOW_DEPTH: "2",
    };
    await build.succeed({ ...recipe, BB_GENERATE_SHALLOW_TARBALLS: "1" }, "fetch");
    await build.succeed({ ...recipe, ...(await build.goOffline()) });
    const name = `gitshallow_${server.host.replace(":", ".")}.r_${SRCREV.slice(0, 7)}-2_main.tar.gz`;
    expect(build.box.glob("mirror/*")).toEqual([`mirror/${name}`]);
    expect(await build.shell("git -C out/a/git rev-list --all")).toBe(`${commits[2]}\n${commits[1]}`);
  });
});

test("the revision must be on its branch, unless nobranch=1", async () => {
  await using build = await Fetching.create();
  using server = await gitServer(build);
  await build.commit("r", { "doc/f": "main" });
  const SRCREV = await build.commit("r", { "doc/f": "side" }, "git checkout -qb 'side$(id)'");
  const url = `git://${server.host}/r`;
  expect(await build.fail({ SRC_URI: `${url};branch=main`, SRCREV })).toContain(
    `Unable to find revision ${SRCREV} in branch main`,
  );
  await build.succeed({
    SRC_URI: `${url};nobranch=1;subpath=doc ${url};branch=side$(id);destsuffix=x`,
    SRCREV,
    SRCREV_FORMAT: "default",
  });
  expect([build.read("out/a/doc/f"), build.read("out/a/x/doc/f")]).toEqual(["side", "side"]);
  expect(await build.shell("git -C out/a/x config remote.origin.url")).toBe(url);
});

test("AUTOREV follows the branch, unless BB_SRCREV_POLICY is cache", async () => {
  await using build = await Fetching.create();
  using server = await gitServer(build);
  const recipe = { SRC_URI: `git://${server.host}/r;branch=main`, SRCREV: "${AUTOREV}" };
  for (const f of ["1", "2"]) {
    await build.commit("r", { f });
    await build.succeed(recipe);
    expect(build.read("out/a/git/f")).toBe(f);
  }
  await build.commit("r", { f: "3" });
  build.box.write({ "conf/local.conf": 'BB_SRCREV_POLICY = "cache"\nBB_NO_NETWORK = "1"' });
  await build.succeed(recipe);
  expect(build.read("out/a/git/f")).toBe("2");
});

test("SRCREV_FORMAT joins several names, and a tag resolves to its commit", async () => {
  await using build = await Fetching.create();
  using server = await gitServer(build);
  const first = await build.commit("r", { f: "1" });
  const second = await build.commit("r", { f: "2" }, "git tag -am one v1; git checkout -qb side");
  const recipe = { SRC_URI: `git://${server.host}/r;branch=main,side;name=a,ab`, SRCREV_a: "v1", SRCREV_ab: second };
  expect(await build.fail(recipe)).toContain("SRCREV_FORMAT");
  await build.succeed({ ...recipe, SRCREV_FORMAT: "ab_a" });
  expect(build.read("out/a/git/f")).toBe("1");
  expect(await build.box.getVar("a", "SRCPV")).toBe(`AUTOINC+${second.slice(0, 10)}_${first.slice(0, 10)}`);
});

test("in wrynose a tag beside SRCREV must name the same commit", async () => {
  await using build = await Fetching.create({}, { series: "wrynose" });
  using server = await gitServer(build);
  const first = await build.commit("r", { f: "1" });
  const second = await build.commit("r", { f: "2" }, "git tag -am one v1");
  const SRC_URI = `git://${server.host}/r;branch=main;tag=v1`;
  await build.succeed({ SRC_URI, SRCREV: first });
  expect(await build.fail({ SRC_URI, SRCREV: second })).toContain("does not match the SRCREV");
});

test("a newer tarball in the mirror updates an old clone with no network", async () => {
  await using build = await Fetching.create();
  using server = await gitServer(build);
  const recipe = { SRC_URI: `git://${server.host}/r;branch=main`, BB_GENERATE_MIRROR_TARBALLS: "1" };
  await build.succeed({ ...recipe, SRCREV: await build.commit("r", { f: "1" }) }, "fetch");
  const SRCREV = await build.commit("r", { f: "2" });
  await build.succeed({ ...recipe, SRCREV, DL_DIR: "${TOPDIR}/mirror" }, "fetch");
  await build.succeed({ ...recipe, SRCREV, BB_NO_NETWORK: "1", PREMIRRORS: "git://.*/.* file://${TOPDIR}/mirror/" });
  expect(build.read("out/a/git/f")).toBe("2");
});

test("a git server can be a mirror, here over ssh, and a damaged clone is replaced", async () => {
  await using build = await Fetching.create();
  using upstream = await gitServer(build);
  using mirror = await sshServer(build);
  const SRCREV = await build.commit("copy", { f: "1" });
  build.box.write({ [`downloads/git2/${upstream.host.replace(":", ".")}.gone/junk`]: "" });
  const MIRRORS = `git://.*/gone git://${mirror.host}\${TOPDIR}/srv/copy;protocol=ssh`;
  await build.succeed({ SRC_URI: `git://${upstream.host}/gone;branch=main`, SRCREV, MIRRORS });
  expect(build.read("out/a/git/f")).toBe("1");
});

test("LFS objects pass the policy, go into the mirror, and are checked out from there", async () => {
  await using build = await Fetching.create();
  using server = await gitServer(build);
  const [content, oid] = ["large", sha256("large")];
  const actions = () => ({ download: { href: `http://${lfs.host}/object` } });
  const batch = (): Response => Response.json({ objects: [{ oid, size: content.length, actions: actions() }] });
  using lfs = web({ "/objects/batch": batch, "/object": content });
  const SRCREV = await build.commit("r", {
    ".gitattributes": "*.bin filter=lfs -text\n",
    ".lfsconfig": `[lfs]\nurl = http://${lfs.host.replace("127.0.0.1", "localhost")}\n`,
    "f.bin": `version https://git-lfs.github.com/spec/v1\noid sha256:${oid}\nsize ${content.length}\n`,
  });
  const recipe = { SRC_URI: `git://${server.host}/r;branch=main`, SRCREV, BB_GENERATE_MIRROR_TARBALLS: "1" };
  expect(await build.fail({ ...recipe, BB_ALLOWED_NETWORKS: "127.0.0.1" })).toContain("BB_ALLOWED_NETWORKS");
  await build.succeed({ ...recipe, SRC_URI: `${recipe.SRC_URI};lfs=0` });
  expect([build.read("out/a/git/f.bin").includes(oid), lfs.seen]).toEqual([true, []]);

  const offline = await build.box.run("bunbake", "offline", "a");
  expect([offline.status, lfs.seen]).toEqual([0, []]);
  build.recipe("a", recipe);
  const lacking = await build.box.run("bunbake", "offline", "a");
  expect([lacking.status, lacking.stdout, lfs.seen]).toEqual([
    1,
    expect.stringContaining("needs http://localhost"),
    [],
  ]);

  await build.succeed(recipe, "fetch");
  lfs.seen.length = 0;
  await build.box.succeed("bunbake", "offline", "a");
  await build.succeed({ ...recipe, ...(await build.goOffline()) });
  expect([build.read("out/a/git/f.bin"), lfs.seen]).toEqual([content, []]);
});

test("gitannex:// brings the annexed content, also through a mirror", async () => {
  await using build = await Fetching.create();
  const SRCREV = await build.commit("r", { f: "annexed" }, "git annex init; git annex add f; chmod -R u+w .git");
  const recipe = {
    SRC_URI: "gitannex://${TOPDIR}/srv/r;protocol=file;branch=main",
    SRCREV,
    BB_GENERATE_MIRROR_TARBALLS: "1",
  };
  await build.succeed(recipe, "fetch");
  build.box.remove("srv");
  await build.succeed({ ...recipe, ...(await build.goOffline()) });
  expect(build.read("out/a/git/f")).toBe("annexed");
});

test("git-make-shallow also cuts where a merge leads around the cut", async () => {
  await using build = await Fetching.create();
  for (const f of "12") await build.commit("r", { f });
  await build.commit("r", { side: "" }, "git checkout -qb side");
  const cut = await build.commit("r", { g: "" }, "git checkout -q main");
  await build.shell(`cd srv/r; git merge -q --no-edit side; git-make-shallow -s -r main ${cut}`);
  expect(await build.shell("cd srv/r; git rev-list --count --all; git branch")).toBe("4\n* main");
});
