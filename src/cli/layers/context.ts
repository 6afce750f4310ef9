/** What the subcommands of bitbake-layers share. */
import { existsSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { words } from "../../base/text.ts";
import type { Variables } from "../../core/variables.ts";
import { type Layer, readLayers } from "../../metadata/layers.ts";
import { Recipes } from "../../query/recipes.ts";
import type { Session } from "../../session/session.ts";
import type { Ui } from "../../ui/terminal.ts";
import type { OptionTable, Syntax, Values } from "../options.ts";

export interface Globals {
  /** How often `-F` was given. */
  force: number;
  ui: Ui;
  /** Parses the configuration as it is on disk now. */
  open(): Promise<Layers>;
}

export interface Subcommand<Table extends OptionTable = OptionTable> extends Syntax<Table> {
  run(globals: Globals, options: Values<Table>, words: string[]): Promise<void>;
}

export function subcommand<const Table extends OptionTable>(spec: Subcommand<Table>): Subcommand {
  return spec as Subcommand;
}

export const CLASS_FOLDERS = ["classes-global", "classes-recipe", "classes"];

export function className(path: string): string {
  return basename(path, ".bbclass");
}

export class Layers implements AsyncDisposable {
  readonly collections: Layer[];
  /** The entries of `BBLAYERS`. */
  readonly folders: string[];
  readonly #folderByCollection: Record<string, string>;

  constructor(
    readonly session: Session,
    readonly config: Variables,
    private readonly owner: AsyncDisposable,
  ) {
    this.collections = readLayers(config, session.report);
    this.folders = words(config.getVar("BBLAYERS")).map((folder) => folder.replace(/(?<=.)\/+$/, ""));
    this.#folderByCollection = session.python.call("bb._commands.layer_folders", config.handle);
  }

  /** The parse's summary comes before the listing, since scripts read that to the end. */
  async recipes(ui: Ui, mc?: string): Promise<Recipes> {
    const workspace = await this.session.parseRecipes();
    ui.summarise();
    return new Recipes(workspace, mc);
  }

  folderOfCollection(name: string): string {
    return this.#folderByCollection[name] ?? "?";
  }

  /** The folder of the innermost layer whose `BBFILE_PATTERN` matches. */
  folderOf(path: string): string | undefined {
    const matching = this.collections.filter(({ regex }) => regex.test(path));
    const [innermost] = matching.sort((a, b) => b.pattern.length - a.pattern.length);
    return innermost && this.#folderByCollection[innermost.name];
  }

  /** A layer goes by the name of its folder. */
  nameOf(path: string): string {
    return basename(this.folderOf(path) ?? "?");
  }

  /** The path from the layer's name on. */
  shorten(path: string): string {
    const folder = this.folderOf(path);
    const prefix = folder && `${dirname(folder)}/`;
    return prefix && path.startsWith(prefix) ? path.slice(prefix.length) : path;
  }

  /** The first file of that name on `BBPATH`. */
  locate(name: string): string | undefined {
    const candidates = (this.config.getVar("BBPATH") ?? "").split(":").map((folder) => resolve(folder, name));
    return candidates.find((path) => existsSync(path));
  }

  locateClass(name: string): string | undefined {
    return CLASS_FOLDERS.map((folder) => this.locate(join(folder, `${name}.bbclass`))).find(Boolean);
  }

  [Symbol.asyncDispose](): PromiseLike<void> {
    return this.owner[Symbol.asyncDispose]();
  }
}
