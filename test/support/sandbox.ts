/** A build folder in which tests run the installed binary. The folder is a layer too, above the one in ./base. */
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import type { Series } from "../../src/dialect/series.ts";

export const PROJECT = resolve(import.meta.dir, "../..");
export const BINARY = join(PROJECT, "dist/bunbake");

export type Files = Record<string, string | Uint8Array>;

export interface Result {
  status: number;
  stdout: string;
  stderr: string;
  /** Standard output, then standard error. */
  output: string;
}

export interface SandboxOptions {
  series?: Series;
  env?: Record<string, string>;
}

/** Where dist/bunbake is installed. That happens once for each binary. */
export function installation(): string {
  if (!existsSync(BINARY)) throw new Error("dist/bunbake is missing: run `npm run build`");
  const parent = join(PROJECT, "build/installed");
  const folder = join(parent, String(Math.floor(statSync(BINARY).mtimeMs)));
  if (existsSync(folder)) return folder;
  mkdirSync(parent, { recursive: true });
  for (const old of readdirSync(parent)) if (/^\d+$/.test(old)) rmSync(join(parent, old), { recursive: true });
  const draft = join(parent, `draft-${process.pid}`);
  const { success, stderr } = Bun.spawnSync([BINARY, "install", draft]);
  if (!success) throw new Error(`bunbake install failed: ${stderr}`);
  renameSync(draft, folder);
  return folder;
}

function defaultFiles(series: Series): Files {
  const base = join(import.meta.dir, "base");
  const files: Files = {
    "conf/bblayers.conf": 'BBPATH = "${TOPDIR}"\nBBLAYERS = "${TOPDIR}/base ${TOPDIR}"\n',
    "conf/layer.conf": [
      'BBFILES += "${LAYERDIR}/recipes/*.bb ${LAYERDIR}/recipes/*.bbappend"',
      'BBFILES += "${LAYERDIR}/recipes/*/*.bb ${LAYERDIR}/recipes/*/*.bbappend"',
      'BBFILE_COLLECTIONS += "test"',
      'BBFILE_PATTERN_test = "^${LAYERDIR_RE}/recipes/"',
      'BBFILE_PATTERN_IGNORE_EMPTY_test = "1"',
      'BBFILE_PRIORITY_test = "6"',
      `LAYERSERIES_COMPAT_test = "${series}"\n`,
    ].join("\n"),
  };
  for (const path of new Bun.Glob("**/*").scanSync(base)) {
    files[`base/${path}`] = readFileSync(join(base, path), "utf8").replaceAll("@SERIES@", series);
  }
  return files;
}

export class Sandbox implements AsyncDisposable {
  /** `TOPDIR`, and the folder that commands start in. */
  readonly root = realpathSync(mkdtempSync(join(tmpdir(), "bunbake-test-")));
  /** The whole environment of later commands. */
  readonly env: Record<string, string>;
  readonly #children = new Set<Bun.Subprocess>();

  private constructor(env: Record<string, string> = {}) {
    // The system's Python comes first, since a version manager's shim is slow and changes the environment.
    const PATH = `${installation()}/bin:/usr/bin:/bin:${process.env.PATH}`;
    this.env = { PATH, HOME: this.path("home"), LC_ALL: "C.UTF-8", ...env };
    mkdirSync(this.path("home"));
  }

  /** Recipes go in recipes/, classes in classes/ and settings in conf/local.conf. Any default file may be replaced. */
  static async create(files: Files = {}, { series = "scarthgap", env }: SandboxOptions = {}): Promise<Sandbox> {
    const sandbox = new Sandbox(env);
    sandbox.write({ ...defaultFiles(series), ...files });
    return sandbox;
  }

  path(...parts: string[]): string {
    return resolve(this.root, ...parts);
  }

  write(files: Files): void {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(this.path(name)), { recursive: true });
      const ended = typeof content === "string" && /\.(bb|bbappend|bbclass|conf|inc)$/.test(name);
      writeFileSync(this.path(name), ended ? content.replace(/(?<=[^\n])$/, "\n") : content);
    }
  }

  read(name: string): string {
    return readFileSync(this.path(name), "utf8");
  }

  exists(name: string): boolean {
    return existsSync(this.path(name));
  }

  remove(name: string): void {
    rmSync(this.path(name), { recursive: true, force: true });
  }

  /** The paths that match, from the root, in order. */
  glob(pattern: string): string[] {
    return [...new Bun.Glob(pattern).scanSync({ cwd: this.root, onlyFiles: false, dot: true })].sort();
  }

  /** Starts a command and leaves it running, at most until the sandbox goes. */
  start(...command: string[]): { process: Bun.Subprocess; result: Promise<Result> } {
    const child = Bun.spawn(command, { cwd: this.root, env: this.env, stdio: ["ignore", "pipe", "pipe"] });
    this.#children.add(child);
    const result = Promise.all([child.exited, child.stdout.text(), child.stderr.text()]).then(
      ([status, stdout, stderr]) => ({ status, stdout, stderr, output: stdout + stderr }),
    );
    return { process: child, result };
  }

  run(...command: string[]): Promise<Result> {
    return this.start(...command).result;
  }

  /** Returns the standard output of a command that must succeed. */
  async succeed(...command: string[]): Promise<string> {
    const { status, stdout, output } = await this.run(...command);
    if (status !== 0) throw new Error(`${command.join(" ").slice(0, 200)} exited ${status}:\n${output}`);
    return stdout;
  }

  bitbake(...args: string[]): Promise<Result> {
    return this.run("bitbake", ...args);
  }

  /** A variable of a recipe, or with `null` of the configuration. `options` are those of bitbake-getvar. */
  async getVar(recipe: string | null, name: string, ...options: string[]): Promise<string> {
    const where = recipe ? ["-r", recipe] : [];
    return (await this.succeed("bitbake-getvar", "--value", ...where, ...options, name)).replace(/\n$/, "");
  }

  /** Runs a script that can import `bb`, and returns what it prints. */
  python(script: string, ...args: string[]): Promise<string> {
    return this.succeed("env", `PYTHONPATH=${installation()}/lib`, "python3", "-c", script, ...args);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    for (const child of this.#children) child.kill("SIGKILL");
    await Promise.all([...this.#children].map((child) => child.exited));
    if (process.env.KEEP_SANDBOX) console.error(`kept ${this.root}`);
    else rmSync(this.root, { recursive: true, force: true, maxRetries: 3 });
  }
}
