/** One script's use of a build folder, from `Tinfoil.prepare` to `shutdown`. */
import { statSync } from "node:fs";
import { words } from "../base/text.ts";
import type { Workspace } from "../metadata/workspace.ts";
import { type FileList, listFiles } from "../query/files.ts";
import type { BuildFolder } from "../query/folder.ts";
import { Recipes } from "../query/recipes.ts";

/** Changes when a file of the configuration does, or when one that it looked for appears. */
function fingerprint({ session }: BuildFolder): string {
  const paths = [...session.configurations.values()].flatMap((config) => words(config.getVar("BBINCLUDED", false)));
  const statuses = paths.map((path) => statSync(path, { throwIfNoEntry: false, bigint: true }));
  return statuses.map((status) => status && `${status.ino} ${status.size} ${status.ctimeNs}`).join();
}

/** Parses what a question needs, and keeps it until the script says that files have changed. */
export class Client implements AsyncDisposable {
  /** What `setVariable` has set. It outlasts a new parse of the configuration. */
  readonly #overrides: Record<string, string> = {};
  readonly #recipes = new Map<string, Recipes>();
  readonly #files = new Map<string, FileList>();
  #opened?: BuildFolder;
  #fingerprint = "";
  #workspace?: Workspace;

  constructor(private readonly open: () => Promise<BuildFolder>) {}

  async folder(): Promise<BuildFolder> {
    if (!this.#opened) {
      this.#opened = await this.open();
      this.#opened.session.override(this.#overrides);
      this.#fingerprint = fingerprint(this.#opened);
    }
    return this.#opened;
  }

  async workspace(): Promise<Workspace> {
    this.#workspace ??= await (await this.folder()).session.parseRecipes();
    return this.#workspace;
  }

  async recipes(mc: string): Promise<Recipes> {
    const recipes = this.#recipes.get(mc) ?? new Recipes(await this.workspace(), mc);
    this.#recipes.set(mc, recipes);
    return recipes;
  }

  async files(mc: string): Promise<FileList> {
    const files = this.#files.get(mc) ?? listFiles((await this.folder()).session, mc);
    this.#files.set(mc, files);
    return files;
  }

  async set(name: string, value: string): Promise<void> {
    this.#overrides[name] = value;
    (await this.folder()).session.override({ [name]: value });
    this.forgetRecipes();
  }

  forgetRecipes(): void {
    this.#workspace = undefined;
    this.#recipes.clear();
    this.#files.clear();
  }

  /** A configuration that has not changed is kept, with whatever the script has set in it. */
  async invalidate(): Promise<void> {
    this.forgetRecipes();
    if (this.#opened && fingerprint(this.#opened) !== this.#fingerprint) await this[Symbol.asyncDispose]();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    const opened = this.#opened;
    this.#opened = undefined;
    await opened?.[Symbol.asyncDispose]();
  }
}
