/** A build folder whose recipes fetch and unpack as OE-Core's do. */
import { chmodSync } from "node:fs";
import { type Files, type Result, Sandbox, type SandboxOptions } from "../support/sandbox.ts";

const BASE_CLASS = `
SRC_URI ?= ""
AUTOREV = "\${@bb.fetch2.get_autorev(d)}"
SRCPV = "\${@bb.fetch2.get_pkgv_string(d)}"
UNPACKDIR = "\${TOPDIR}/out/\${PN}"
S = "\${UNPACKDIR}/s"

addtask fetch
do_fetch[network] = "1"
do_fetch[nostamp] = "1"
do_fetch[vardeps] += "REVISIONS"
REVISIONS[vardepvalue] = "\${@bb.fetch2.get_hashvalue(d)}"
do_fetch[file-checksums] = "\${@bb.fetch2.get_checksum_file_list(d)}"
python do_fetch() {
    try:
        bb.fetch2.Fetch([], d).download()
    except bb.fetch2.BBFetchException as error:
        bb.fatal(repr(error))
}

addtask unpack after do_fetch before do_build
do_unpack[cleandirs] = "\${UNPACKDIR}"
python do_unpack() {
    try:
        bb.fetch2.Fetch([], d).unpack(d.getVar("UNPACKDIR"))
    except bb.fetch2.BBFetchException as error:
        bb.fatal(repr(error))
}

addtask check
do_check[network] = "1"
do_check[nostamp] = "1"
python do_check() {
    try:
        bb.fetch2.Fetch([], d).checkstatus()
    except bb.fetch2.BBFetchException as error:
        bb.fatal(repr(error))
}

addtask cleanall
do_cleanall[nostamp] = "1"
python do_cleanall() {
    bb.fetch2.Fetch([], d).clean()
}

addtask build
do_build[deptask] = "do_build"
do_build[noexec] = "1"
`;

const GIT_CONFIG = `
[user]
name = Test
email = test@localhost
[init]
defaultBranch = main
[protocol "file"]
allow = always
`;

export type Variables = Record<string, string>;

export class Fetching implements AsyncDisposable {
  private constructor(readonly box: Sandbox) {}

  static async create(files: Files = {}, options?: SandboxOptions): Promise<Fetching> {
    const all = { "base/classes/base.bbclass": BASE_CLASS, "home/.gitconfig": GIT_CONFIG, ...files };
    return new Fetching(await Sandbox.create(all, options));
  }

  /** Writes the recipe `a`, and runs a task of it. Its tree is out/a. */
  run(variables: Variables, task = "unpack"): Promise<Result> {
    this.recipe("a", variables);
    return this.box.bitbake("a", "-c", task);
  }

  async succeed(variables: Variables, task?: string): Promise<string> {
    const { status, output } = await this.run(variables, task);
    if (status !== 0) throw new Error(output);
    return output;
  }

  async fail(variables: Variables, task?: string): Promise<string> {
    const { status, output } = await this.run(variables, task);
    if (status === 0) throw new Error(`It should have failed:\n${output}`);
    return output;
  }

  recipe(name: string, variables: Variables): void {
    const lines = Object.entries(variables).map(([key, value]) => `${key} = "${value}"`);
    this.box.write({ [`recipes/${name}_1.0.bb`]: lines.join("\n") });
  }

  async shell(script: string): Promise<string> {
    return (await this.box.succeed("sh", "-ec", script)).trim();
  }

  /** Commits files to the repository srv/NAME, after an optional script, and returns the commit. */
  commit(name: string, files: Files, before = ":"): Promise<string> {
    this.box.write(Object.fromEntries(Object.entries(files).map(([path, text]) => [`srv/${name}/${path}`, text])));
    return this.shell(
      `cd 'srv/${name}'; git init -q; { ${before}; } >&2; git add -A; git commit -qm change; git rev-parse HEAD`,
    );
  }

  /** Puts a shell script on PATH. */
  program(name: string, script: string): void {
    this.box.write({ [`bin/${name}`]: `#!/bin/sh\n${script}\n` });
    chmodSync(this.box.path("bin", name), 0o755);
    this.box.env.PATH = `${this.box.path("bin")}:${this.box.env.PATH}`;
  }

  /** Turns the downloads into a mirror of files alone, and returns the settings of a machine that has nothing else. */
  async goOffline(): Promise<Variables> {
    await this.shell("mkdir -p mirror; find downloads -maxdepth 1 -type f ! -name '*.done' -exec mv -t mirror {} +");
    await this.shell("rm -rf downloads out");
    return { BB_NO_NETWORK: "1", PREMIRRORS: ".*://.*/.* file://${TOPDIR}/mirror/" };
  }

  read(path: string): string {
    return this.box.read(path);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.box[Symbol.asyncDispose]();
  }
}

export function sha256(content: string | Uint8Array): string {
  return Bun.SHA256.hash(content, "hex");
}
