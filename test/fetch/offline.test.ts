import { expect, test } from "bun:test";
import { SERIES } from "../../src/dialect/series.ts";
import { gitServer, web } from "./servers.ts";
import { Fetching, sha256 } from "./support.ts";

const OFFLINE = 'BB_NO_NETWORK = "1"\nPREMIRRORS = ".*://.*/.* file://${TOPDIR}/mirror/"';

async function offline(build: Fetching, ...args: string[]) {
  const { status, stdout, output } = await build.box.run("bunbake", "offline", "--json", ...args);
  if (!stdout) throw new Error(output);
  return { status, ...JSON.parse(stdout) };
}

test("offline exports a mirror, and passes exactly when a build from what is left of it succeeds", async () => {
  await using build = await Fetching.create();
  using files = web({ "/f.txt": "f", "/g.txt": "g" });
  using server = await gitServer(build);
  await build.commit("lib", { lib: "lib" });
  const SRCREV = await build.commit("top", { top: "top" }, "git submodule add ../lib lib");
  build.recipe("a", { SRC_URI: `gitsm://${server.host}/top;branch=main`, SRCREV, DEPENDS: "b" });
  build.recipe("b", { SRC_URI: `http://${files.host}/f.txt;sha256sum=${sha256("f")}` });
  build.recipe("unused", { SRC_URI: `http://${files.host}/g.txt;sha256sum=${sha256("g")}` });
  expect((await offline(build, "a")).missing.map(({ recipe }: { recipe: string }) => recipe).sort()).toEqual([
    "a",
    "b",
  ]);
  expect([files.seen, server.seen]).toEqual([[], []]);

  await build.box.succeed("bitbake", "a", "unused");
  const [downloads, connections] = [build.box.glob("downloads/**"), files.seen.length + server.seen.length];
  const names: string[] = (await offline(build, "a", "--export", "whole")).exported.map(
    ({ name }: { name: string }) => name,
  );
  const stem = `git2_${server.host.replace(":", ".")}`;
  expect(names).toEqual(["f.txt", `${stem}.lib.tar.gz`, `${stem}.top.tar.gz`]);
  expect(build.box.glob("downloads/**")).toEqual(downloads);
  await build.shell("cd whole; sha256sum -c SHA256SUMS");

  build.box.write({ "conf/local.conf": OFFLINE });
  let seed = 7;
  const below = (bound: number) => {
    seed = (seed * 48271) % 2147483647;
    return seed % bound;
  };
  for (let round = 0; round < 6; round++) {
    const verb = ["mv -t downloads", "rm", "echo damaged >"][round % 3];
    const harm = round === 0 ? ":" : `${verb} mirror/${names[below(names.length)]}`;
    await build.shell(`rm -rf downloads mirror; mkdir downloads; cp -r whole mirror; ${harm}`);
    const { status } = await offline(build, "a");
    const expected = Number(round % 3 > 0);
    expect([harm, status, (await build.box.bitbake("a")).status]).toEqual([harm, expected, expected]);
  }
  expect(files.seen.length + server.seen.length).toBe(connections);
});

test("offline lists floating revisions, even of recipes that are only parsed", async () => {
  await using build = await Fetching.create();
  using server = await gitServer(build);
  const [tagged, tip] = [`git://${server.host}/r;branch=main;tag=v1`, `git://${server.host}/r;branch=main`];
  build.recipe("a", { SRC_URI: tagged });
  build.recipe("b", { SRC_URI: tip, SRCREV: "${AUTOREV}", PV: "1+${SRCPV}" });
  const { status, floating, missing } = await offline(build, "a");
  expect([status, missing, server.seen]).toEqual([1, [], []]);
  expect(floating).toEqual([
    { recipe: "a", url: tagged },
    { recipe: "b", url: tip },
  ]);
});

test.each([...SERIES])("in %s with BB_GIT_SHALLOW, offline exports one revision, which serves", async (series) => {
  await using build = await Fetching.create({ "conf/local.conf": 'BB_GIT_SHALLOW = "1"' }, { series });
  using server = await gitServer(build);
  await build.commit("r", { f: "1" });
  const recipe = { SRC_URI: `git://${server.host}/r;branch=main`, SRCREV: await build.commit("r", { f: "2" }) };
  await build.succeed(recipe, "fetch");
  const { exported } = await offline(build, "a", "--export", "mirror");
  expect(exported).toMatchObject([{ name: expect.stringMatching(/^gitshallow_/) }]);
  build.box.remove("downloads");
  build.box.write({ "conf/local.conf": `BB_GIT_SHALLOW = "1"\n${OFFLINE}` });
  await build.succeed(recipe);
  expect(await build.shell("git -C out/a/git rev-list --all")).toBe(recipe.SRCREV);
});
