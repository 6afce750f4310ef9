/** The other version control systems and ssh, against their own servers. */
import { expect, test } from "bun:test";
import { daemon, inetd, sshServer } from "./servers.ts";
import { Fetching, sha256 } from "./support.ts";

test("svn:// logs in, follows AUTOREV and leaves an archive for mirrors", async () => {
  await using build = await Fetching.create({ "work/f": "1" });
  await build.shell(`svnadmin create srv; svn import -qm one work file://$PWD/srv/trunk
    printf '[general]\\nanon-access = none\\npassword-db = passwd\\n' >srv/conf/svnserve.conf
    printf '[users]\\nme = hush\\n' >srv/conf/passwd`);
  using server = await inetd(build, "svnserve", "-i", "-r", build.box.root);
  const SRC_URI = `svn://${server.host}/srv;module=trunk;user=me;pswd=hush`;
  await build.succeed({ SRC_URI, SRCREV: "1", SVNDIR: "${TOPDIR}/svn" });
  await build.shell("svn import -qm two work/f file://$PWD/srv/trunk/g");
  await build.succeed({ SRC_URI, SRCREV: "${AUTOREV}", SVNDIR: "${TOPDIR}/svn" });
  expect(build.box.glob("out/a/trunk/*")).toEqual(["out/a/trunk/f", "out/a/trunk/g"]);
  await build.succeed({ SRC_URI, SRCREV: "1", ...(await build.goOffline()) });
  expect(build.box.glob("out/a/trunk/*")).toEqual(["out/a/trunk/f"]);
  expect(build.box.exists(`mirror/trunk_${server.host}_.srv_2_1.tar.gz`)).toBe(true);
});

test("hg:// clones, and its mirror tarball serves with no network", async () => {
  await using build = await Fetching.create({ "srv/m/f": "1" });
  const SRCREV = await build.shell(
    "cd srv/m; hg init; hg commit -qAm one -u me; hg id -i; echo 2 >f; hg commit -qm two -u me",
  );
  using server = await daemon(
    build,
    "hg",
    "serve",
    "-R",
    "srv/m",
    "--prefix=m",
    "-a",
    "127.0.0.1",
    "-p",
    "0",
    "-A",
    "/dev/null",
  );
  const recipe = { SRC_URI: `hg://${server.host}/;module=m`, SRCREV, BB_GENERATE_MIRROR_TARBALLS: "1" };
  await build.succeed(recipe, "fetch");
  await build.succeed({ ...recipe, ...(await build.goOffline()) });
  expect(build.read("out/a/m/f")).toBe("1");
});

test("bzr:// fetches a revision", async () => {
  await using build = await Fetching.create({ "srv/b/f": "1" }, { env: { BRZ_EMAIL: "me <me@localhost>" } });
  await build.shell("cd srv/b; bzr init -q; bzr add -q; bzr commit -qm one; echo 2 >f; bzr commit -qm two");
  using server = await inetd(build, "bzr", "serve", "--inet", "--directory=srv");
  await build.succeed({ SRC_URI: `bzr://${server.host}/b;protocol=bzr`, SRCREV: "1" });
  expect([build.box.glob("out/a/b/*"), build.read("out/a/b/f")]).toEqual([["out/a/b/f"], "1"]);
});

test("cvs:// fetches by tag and by SRCDATE", async () => {
  await using build = await Fetching.create({ "work/f": "1" });
  const root = build.box.path("srv");
  await build.shell(`cvs -d ${root} init; cd work; touch -d 2020-01-01 f; cvs -Q -d ${root} import -d -m one m vendor one
    echo 2 >f; cvs -Q -d ${root} import -m two m vendor two; chmod -R a+rwX ${root}; chmod a+x ..; echo "me::$(id -un | sed s/^root$/nobody/)" >${root}/CVSROOT/passwd`);
  using server = await inetd(build, "cvs", "-f", `--allow-root=${root}`, "pserver");
  const [host, port] = server.host.split(":");
  const SRC_URI = `cvs://me:hush@${host}${root};module=m;port=${port}`;
  await build.succeed({ SRC_URI: `${SRC_URI};tag=two` });
  expect(build.read("out/a/m/f")).toBe("2\n");
  await build.succeed({ SRC_URI, SRCDATE: "20210101" });
  expect([build.read("out/a/m/f"), build.box.exists(`downloads/m_${host}__20210101.tar.gz`)]).toEqual(["1", true]);
});

test("ssh:// and sftp:// copy files whose names a shell would misread", async () => {
  await using build = await Fetching.create({ "srv/a $(id).txt": "a", "srv/b *'.txt": "b" });
  using server = await sshServer(build);
  const folder = `${server.host}\${TOPDIR}/srv`;
  const SRC_URI = `ssh://${folder}/a%20$(id).txt sftp://${folder}/b%20*'.txt;sha256sum=${sha256("b")}`;
  await build.succeed({ SRC_URI });
  expect([build.read("out/a/a $(id).txt"), build.read("out/a/b *'.txt")]).toEqual(["a", "b"]);
  await build.succeed({ SRC_URI }, "check");
  await build.fail({ SRC_URI: `sftp://${folder}/c` }, "check");
});

test("a missing client is named with its package", async () => {
  await using build = await Fetching.create();
  const output = await build.fail({
    SRC_URI: "hg://127.0.0.1/r;module=m",
    SRCREV: "1",
    FETCHCMD_hg: "${TOPDIR}/none/hg",
  });
  expect(output).toContain("Install mercurial");
});
