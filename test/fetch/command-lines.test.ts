/** Schemes whose servers cannot run here. A script stands in for the client, and its arguments are checked. */
import { expect, test } from "bun:test";
import { Fetching, sha256 } from "./support.ts";

/** Returns a function that reads the calls so far, with `~` for the build folder. */
function standIn(build: Fetching, name: string, script: string): () => string[] {
  build.program(name, `echo "$*" >>${build.box.path("calls")}; for last; do :; done\n${script}`);
  return () => build.read("calls").replaceAll(build.box.root, "~").trim().split("\n");
}

test.each([
  ["s3", "aws", 'case $2 in cp) printf x >"$last";; ls) echo "2020-01-01 00:00:00 1 f.txt";; esac', "s3 cp", "s3 ls"],
  ["gs", "gsutil", 'if [ $1 = cp ]; then printf x >"$last"; fi', "cp", "stat"],
])("%s:// runs %s", async (type, name, script, copy, check) => {
  await using build = await Fetching.create();
  const calls = standIn(build, name, script);
  const url = `${type}://bucket/d/f.txt`;
  await build.succeed({ SRC_URI: `${url};sha256sum=${sha256("x")}` });
  await build.succeed({ SRC_URI: url }, "check");
  expect(calls()).toEqual([`${copy} ${url} ~/downloads/f.txt.tmp`, `${check} ${url}`]);
  expect(build.read("out/a/f.txt")).toBe("x");
});

test("p4:// prints each file that is not deleted", async () => {
  await using build = await Fetching.create();
  const calls = standIn(
    build,
    "p4",
    `shift 6; case $1 in
      changes) echo "Change 42 on 2020/01/01 by me@here";;
      files) printf '%s\\n' '//depot/app/src/f#3 - edit change 42 (text)' '//depot/app/g#2 - delete change 40 (text)';;
      print) mkdir -p "$(dirname "$3")"; printf x >"$3";;
    esac`,
  );
  await build.succeed({ SRC_URI: "p4://me:hush@depot/app/...", P4PORT: "127.0.0.1:1666", SRCREV: "${AUTOREV}" });
  const verbs = ["changes -m 1 //depot/app/...", "files //depot/app/...@42", "print -o p4/src/f //depot/app/src/f#3"];
  expect(calls()).toEqual(verbs.map((verb) => `-u me -P hush -p 127.0.0.1:1666 ${verb}`));
  expect([build.read("out/a/p4/src/f"), build.box.exists("downloads/127.0.0.1.1666_depot.app__42.tar.gz")]).toEqual([
    "x",
    true,
  ]);
  expect(await build.shell("cat tmp/work/a/temp/log.do_fetch")).not.toContain("hush");
});

test("repo:// initialises, syncs and packs the projects", async () => {
  await using build = await Fetching.create();
  const calls = standIn(build, "repo", "mkdir -p .repo app/.git; printf x >app/f");
  await build.succeed({ SRC_URI: "repo://127.0.0.1/manifests;protocol=https;branch=next;manifest=small" });
  expect(calls()).toEqual(["init -m small.xml -b next -u https://127.0.0.1/manifests", "sync"]);
  expect(build.box.glob("out/a/repo/**")).toEqual(["out/a/repo/app", "out/a/repo/app/f"]);
});

test("osc:// checks a package out, with its password in a file that does not stay", async () => {
  await using build = await Fetching.create();
  const calls = standIn(build, "osc", 'mkdir -p "$last"; grep pass "$2" >"$last/f"');
  await build.succeed({ SRC_URI: "osc://127.0.0.1/project;module=m;rev=7;user=me;pswd=hush" });
  expect(calls()[0]).toMatch(/^--config \S+ -A https:\/\/127.0.0.1 co -r 7 -- project\/m$/);
  expect([build.read("out/a/m/f"), build.box.glob("downloads/**/oscrc")]).toEqual(["pass = hush\n", []]);
});

test("ccrc:// makes a view, loads it and removes it", async () => {
  await using build = await Fetching.create();
  const calls = standIn(
    build,
    "cleartool",
    'case $1 in mkview) mkdir "$last";; setcs) cp "$last" f;; rmview) rm -r "$last";; esac',
  );
  await build.succeed({ SRC_URI: "ccrc://127.0.0.1/ccrc;vob=/vob;module=/m", SRCREV: "ONE", DATETIME: "1" });
  const stem = "~/downloads/ccrc/clearcase-vob.m-ONE";
  expect(calls()).toEqual([
    `mkview -snapshot -tag clearcase-vob.m-ONE-view1 ${stem}-view1`,
    `setcs -overwrite ${stem}-config-spec`,
    `rmview -force ${stem}-view1`,
  ]);
  expect(build.read("out/a/f")).toBe("element * CHECKEDOUT\nelement * ONE\nload /vob/m\n");
});
