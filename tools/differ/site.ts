/** One build folder in which both engines take turns, so that they see the same paths. */
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { UserError } from "../../src/base/errors.ts";
import { type Dialect, dialectOf } from "../../src/dialect/dialect.ts";
import { SERIES } from "../../src/dialect/series.ts";

export type Engine = "bitbake" | "bunbake";

export interface Outcome {
  log: string;
  /** Every value and every entry of a signature file, each under a key that starts with the path of its file. */
  facts: Map<string, string>;
}

const LAYERS = { low: 1, middle: 5, high: 9 };

const CONFIGURATION = `
CACHE = "\${TOPDIR}/cache"
PN = "\${@bb.parse.vars_from_file(d.getVar('FILE', False), d)[0] or 'none'}"
PV = "\${@bb.parse.vars_from_file(d.getVar('FILE', False), d)[1] or '1.0'}"
PR = "r0"
STAMP = "\${TOPDIR}/out/\${PN}"
T = "\${TOPDIR}/temp"
BB_SIGNATURE_HANDLER = "basichash"
BB_BASEHASH_IGNORE_VARS = "FILE TOPDIR PATH PWD HOME LC_ALL BBPATH"
BB_SIGNATURE_EXCLUDE_FLAGS = "doc deps depends mcdepends lineno filename file-checksums func python task export unexport"
BB_SIGNATURE_EXCLUDE_FLAGS += "vardepvalueexclude"
include conf/local.conf
include conf/multiconfig/\${BB_CURRENT_MC}.conf
`;

function dialectOfBitBake(folder: string): Dialect {
  const program = join(folder, "bin/bitbake");
  if (!existsSync(program))
    throw new UserError(`--bitbake must name a checkout of BitBake, but there is no ${program}`);
  const release = /^__version__ = "(\d+\.\d+\.)/m.exec(readFileSync(program, "utf8"))?.[1] ?? "unknown";
  const dialect = SERIES.map(dialectOf).find(({ version }) => version.startsWith(release));
  if (!dialect) throw new UserError(`${program} is of release ${release}x, which bunbake does not stand in for`);
  return dialect;
}

function flatten(key: string, value: unknown, depth: number, into: Map<string, string>): void {
  if (depth > 0 && value && typeof value === "object" && !Array.isArray(value)) {
    for (const [name, inner] of Object.entries(value)) flatten(`${key} ${name}`, inner, depth - 1, into);
  } else {
    into.set(key, JSON.stringify(value));
  }
}

export class Site implements Disposable {
  readonly dialect: Dialect;
  readonly #root: string;

  constructor(bitbake: string, bunbake: string) {
    this.dialect = dialectOfBitBake(bitbake);
    if (!existsSync(bunbake)) throw new UserError(`there is no ${bunbake}`, undefined, "Run npm run build first.");
    this.#root = mkdtempSync(join(tmpdir(), "bunbake-differ-"));
    // A copy, because Python writes its caches beside the source.
    for (const part of ["bin", "lib"]) {
      cpSync(join(bitbake, part), join(this.#root, "bitbake", part), { recursive: true, dereference: true });
    }
    const install = Bun.spawnSync([bunbake, "install", join(this.#root, "bunbake")]);
    if (!install.success) throw new UserError(`${bunbake} install failed:\n${install.stderr}`);
  }

  [Symbol.dispose](): void {
    rmSync(this.#root, { recursive: true, force: true });
  }

  /** Writes a whole build folder: three empty layers and a minimal configuration, and then the given files. */
  layOut(folder: string, files: ReadonlyMap<string, string>): void {
    const all = new Map(files);
    const layers = Object.keys(LAYERS).map((name) => `\${TOPDIR}/${name}`);
    all.set("conf/bblayers.conf", `BBPATH = "\${TOPDIR}"\nBBLAYERS = "${layers.join(" ")}"\n`);
    all.set("conf/bitbake.conf", CONFIGURATION);
    all.set("low/classes/base.bbclass", `do_build() {\n\t:\n}\naddtask build\n${all.get("low/classes/base.bbclass")}`);
    for (const [name, priority] of Object.entries(LAYERS)) {
      const lines = [
        'BBPATH .= ":${LAYERDIR}"',
        'BBFILES += "${LAYERDIR}/recipes/*.bb ${LAYERDIR}/recipes/*.bbappend"',
        `BBFILE_COLLECTIONS += "${name}"`,
        `BBFILE_PATTERN_${name} = "^\${LAYERDIR}/"`,
        `BBFILE_PATTERN_IGNORE_EMPTY_${name} = "1"`,
        `BBFILE_PRIORITY_${name} = "${priority}"`,
        `LAYERSERIES_CORENAMES = "${this.dialect.series}"`,
        `LAYERSERIES_COMPAT_${name} = "${this.dialect.series}"`,
      ];
      all.set(`${name}/conf/layer.conf`, `${lines.join("\n")}\n`);
    }
    for (const [path, text] of all) {
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      writeFileSync(join(folder, path), text);
    }
  }

  async run(engine: Engine, files: ReadonlyMap<string, string>, targets: string[]): Promise<Outcome> {
    const build = join(this.#root, "build");
    this.layOut(build, files);
    const bin = join(this.#root, engine, "bin");
    const env = { PATH: `${bin}:/usr/bin:/bin`, HOME: this.#root, LC_ALL: "en_US.UTF-8" };
    const child = Bun.spawn([join(bin, "bitbake"), "-k", "-S", "none", ...targets], {
      cwd: build,
      env,
      stderr: "pipe",
    });
    const log = (await Promise.all([new Response(child.stdout).text(), new Response(child.stderr).text()])).join("");
    await child.exited;
    // BitBake's server outlives its client for a moment, and its socket goes last.
    for (let waits = 0; waits < 200 && existsSync(join(build, "bitbake.sock")); waits++) await Bun.sleep(50);

    const facts = new Map<string, string>();
    const out = join(build, "out");
    for (const path of existsSync(out) ? readdirSync(out, { recursive: true, encoding: "utf8" }) : []) {
      const [, task] = /^(.*)\.sigdata\.\w+$/.exec(path) ?? [];
      if (!task && !path.endsWith(".json")) continue;
      const bytes = readFileSync(join(out, path));
      flatten(task ?? path, JSON.parse((task ? Bun.zstdDecompressSync(bytes) : bytes).toString()), task ? 2 : 1, facts);
    }
    rmSync(build, { recursive: true, force: true, maxRetries: 5 });
    return { log, facts };
  }
}
