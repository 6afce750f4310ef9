import { expect, test } from "bun:test";
import { Fetching } from "./support.ts";

const TREE = `
mkdir -p recipes/files in/top/shut in/top/empty; cd in/top
echo a >plain; ln plain hard; ln -s plain near; ln -s /etc/absent far; echo b >tool; chmod 4777 tool
long=$(printf 'long%.0s' $(seq 50)); mkdir $long; echo c >$long/$long; ln -s $long/$long to-long
echo d >'é'; echo e >shut/f; chmod 444 shut/f; chmod 555 shut; seq 200000 >large
find . -exec touch -h -d '2020-02-03 04:05:06' {} +; cd ../..`;
const NOT_UTF8 = String.raw`echo f >"in/top/$(printf '\351')"`;
const listing = (folder: string) => `cd ${folder}
  find . -mindepth 1 -printf '%p %y %m %n %l %.17T@\\n' | LC_ALL=C sort | cat -v; find . -type f -exec cat {} + | sort | cksum`;

test("the tree equals GNU tar's", async () => {
  await using build = await Fetching.create();
  const cases = {
    "pax.tar.gz": "tar --format=pax -czf $out -C in top",
    "gnu.tar.xz": `${NOT_UTF8}; tar --format=gnu -cJf $out -C in top`,
    "bytes.tar.bz2": "tar --format=pax -cjf $out -C in top",
    "large.txz": "head -c 5000000 /dev/zero >in/top/zeros; tar -cf - -C in top | xz -0 >$out",
    "dotted.tar.lz": "rm in/top/zeros; tar --lzip -cf $out -C in/top .",
    "sparse.tar.zst": "truncate -s 1M in/top/holes; mkfifo in/top/pipe; tar --zstd -Scf $out -C in top",
  };
  const names = Object.keys(cases);
  await build.shell(
    [TREE, ...Object.entries(cases).map(([name, script]) => `out=recipes/files/${name}; ${script}`)].join("\n"),
  );
  const urls = names.flatMap((name) =>
    [0, 1].map((strip) => `file://${name};subdir=${name}${strip};striplevel=${strip}`),
  );
  await build.succeed({ SRC_URI: urls.join(" "), "do_unpack[umask]": "022" });
  for (const name of names) {
    for (const strip of [0, 1]) {
      const folder = `${name}${strip}`;
      await build.shell(
        `umask 022; mkdir ${folder}; tar --no-same-owner --strip-components=${strip} -xf recipes/files/${name} -C ${folder}`,
      );
      expect(await build.shell(listing(`out/a/${folder}`))).toBe(await build.shell(listing(folder)));
    }
  }
  await build.shell("chmod -R u+w .");
});

test("other formats unpack, and anything else is copied with its folders", async () => {
  await using build = await Fetching.create({ "recipes/files/f": "x\r\n", "recipes/files/d/e/g": "y" });
  build.program("rpm2cpio.sh", 'cat "$1"');
  await build.shell(`cd recipes/files; zip -q p.zip f; 7za a p.7z f; echo f | cpio -o >p.rpm; tar cJf data.tar.xz f
    ar r p.deb data.tar.xz; for tool in gz:gzip bz2:bzip2 xz:xz lz:lzip zst:zstd; do \${tool#*:} <f >\${tool#*:}.\${tool%:*}; done`);
  const archives = ["zip", "7z", "rpm", "deb"];
  const singles = ["gzip.gz", "bzip2.bz2", "xz.xz", "lzip.lz", "zstd.zst"];
  const urls = [
    ...archives.map((kind) => `p.${kind};subdir=${kind}`),
    ...singles,
    "p.zip;dos=1;subdir=dos",
    "p.zip;unpack=0",
    "d/e",
  ];
  await build.succeed({ SRC_URI: urls.map((url) => `file://${url}`).join(" ") });
  for (const path of [...archives.map((kind) => `${kind}/f`), ...singles.map((name) => name.split(".")[0])]) {
    expect(build.read(`out/a/${path}`)).toBe("x\r\n");
  }
  expect([build.read("out/a/dos/f"), build.read("out/a/d/e/g"), build.box.exists("out/a/p.zip")]).toEqual([
    "x\n",
    "y",
    true,
  ]);
});

test("no entry is written outside the folder", async () => {
  await using build = await Fetching.create({ "in/f": "x", "outside/kept": "kept" });
  await build.shell(`mkdir -p recipes/files; cd in; to=../recipes/files; ln -s ${build.box.path("outside")} link; mkfifo pipe
    tar -Pcf $to/dots.tar --transform=s,^,../../outside/, f
    tar -cf $to/link.tar link
    tar -cf $to/through.tar --transform=s,^f,link/f, f
    tar -cf $to/odd.tar --transform=s,^f,link/f, pipe f`);
  expect(await build.fail({ SRC_URI: "file://dots.tar" })).toContain("leads out of the folder");
  expect(await build.fail({ SRC_URI: "file://link.tar file://through.tar" })).toContain("leads out of the folder");
  await build.succeed({ SRC_URI: "file://link.tar file://odd.tar" });
  expect(await build.fail({ SRC_URI: "file://link.tar;subdir=${UNPACKDIR}-not" })).toContain("isn't a subdirectory");
  expect(build.box.glob("outside/*")).toEqual(["outside/kept"]);
});

test("a small tar.xz needs no xz on the host", async () => {
  await using build = await Fetching.create({ f: "x" });
  await build.shell("mkdir -p recipes/files; tar cJf recipes/files/p.tar.xz f");
  build.program("xz", "exit 1");
  await build.succeed({ SRC_URI: "file://p.tar.xz" });
  expect(build.read("out/a/f")).toBe("x");
});

test("an archive that is cut short fails", async () => {
  await using build = await Fetching.create();
  await build.shell("mkdir -p recipes/files; seq 99999 >f; tar cz f | head -c 9000 >recipes/files/p.tar.gz");
  expect(await build.fail({ SRC_URI: "file://p.tar.gz" })).toContain("unexpected end of file");
});
