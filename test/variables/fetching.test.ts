/** Variables that say where sources are looked for and kept. */
import { expect, test } from "bun:test";
import { web } from "../fetch/servers.ts";
import { Fetching, sha256 } from "../fetch/support.ts";

test("file:// takes the first match along FILESPATH, and downloads go to DL_DIR", async () => {
  await using build = await Fetching.create({ "one/f": "one", "two/f": "two", "two/g": "two" });
  using server = web({ "/h": "h" });
  await build.succeed({
    SRC_URI: `file://f file://g http://${server.host}/h;sha256sum=${sha256("h")}`,
    FILESPATH: "${TOPDIR}/one:${TOPDIR}/two",
    DL_DIR: "${TOPDIR}/kept",
  });
  expect(["out/a/f", "out/a/g", "kept/h"].map((path) => build.read(path))).toEqual(["one", "two", "h"]);
});

test("each scheme runs its own command, and works in its own folder", async () => {
  const schemes = [
    ["GITDIR", "FETCHCMD_git", "git://HOST/r;branch=main"],
    ["SVNDIR", "FETCHCMD_svn", "svn://HOST/r;module=m"],
    ["HGDIR", "FETCHCMD_hg", "hg://HOST/r;module=m"],
    ["BZRDIR", "FETCHCMD_bzr", "bzr://HOST/r"],
    ["CVSDIR", "FETCHCMD_cvs", "cvs://me@HOST/r;module=m"],
    ["P4DIR", "FETCHCMD_p4", "p4://depot/r/..."],
    ["REPODIR", "FETCHCMD_repo", "repo://HOST/r"],
  ];
  await using build = await Fetching.create();
  using server = web({});
  // The clients are never started. What stands in for them notes where it is and what it is asked, and soon fails.
  const listing = 'case $* in *" files //"*) echo "//depot/r/f#1 - add";; *) exit 1;; esac';
  build.program("note", `echo "$PWD $*" >>${build.box.path("calls-")}$1; ${listing}`);
  for (const [folder, command, url] of schemes) {
    build.recipe(folder.toLowerCase(), {
      SRC_URI: url.replace("HOST", server.host),
      SRCREV: "1".repeat(40),
      P4PORT: server.host,
      DATE: "20200101",
      [folder]: `\${TOPDIR}/in-${folder}`,
      [command]: `note ${folder}`,
    });
  }
  await build.box.bitbake("-k", "-c", "fetch", "world");
  for (const [folder] of schemes) expect(build.read(`calls-${folder}`)).toContain(build.box.path(`in-${folder}`));
});
