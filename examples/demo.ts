/** `npm run demo`: builds demo-image of ./meta-demo in ./build, and runs the program in the image. */
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const build = join(import.meta.dir, "build");
const engine = join(build, "bitbake");
const env = { ...process.env, PATH: `${engine}/bin:${process.env.PATH}`, BBPATH: build };

function run(...command: string[]): void {
  console.log(`\n$ ${command.join(" ")}`);
  const { exitCode } = Bun.spawnSync(command, { cwd: build, env, stdio: ["ignore", "inherit", "inherit"] });
  if (exitCode !== 0) process.exit(exitCode ?? 1);
}

const missing = ["python3", "cc", "tar"].filter((tool) => !Bun.which(tool));
if (missing.length > 0) {
  console.error(`The demo needs ${missing.join(" and ")}. On Debian: apt-get install python3 gcc libc6-dev`);
  process.exit(1);
}
mkdirSync(join(build, "conf"), { recursive: true });
writeFileSync(join(build, "conf/bblayers.conf"), 'BBPATH = "${TOPDIR}"\nBBLAYERS = "${TOPDIR}/../meta-demo"\n');
if (!existsSync(join(build, "conf/local.conf"))) writeFileSync(join(build, "conf/local.conf"), 'GREETING = "Hello"\n');

run("../../dist/bunbake", "install", "bitbake");
run("bitbake", "demo-image");
run("tar", "-tf", "tmp/deploy/demo-image.tar");
run("tmp/work/demo-image-1.0-r0/rootfs/usr/bin/hello");
console.log(
  "\nChange GREETING in examples/build/conf/local.conf and run this again: only what follows from it is rebuilt.",
);
