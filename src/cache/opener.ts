/**
 * Finds the parse cache. Its folder follows from the configuration, which takes Python a while. So a link in the build
 * folder names the one that was last used, and in the meantime that one is read and its paths are looked at.
 */
import { existsSync, mkdirSync, mkdtempSync, readlinkSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { RecipeCache } from "./recipes.ts";

const folderIn = (parent: string) => join(parent, "bunbake");

/** The folder that `open` will use, if there is no cache in it yet. */
export function unusedCacheFolder(parent: string | null): string | undefined {
  return parent && !existsSync(folderIn(parent)) ? folderIn(parent) : undefined;
}

export class CacheOpener implements Disposable {
  readonly #cleanup = new DisposableStack();
  readonly #link?: string;
  #early?: { cache: RecipeCache; changedInodes: () => number[] | null };

  constructor(layerList: string | undefined) {
    this.#link = layerList && join(dirname(dirname(layerList)), "cache/bunbake-latest");
  }

  #latest(): string | undefined {
    try {
      return this.#link && readlinkSync(this.#link);
    } catch {
      return undefined;
    }
  }

  /** Gives steps for spare time. `changedInodes` tells, when the cache is opened, what they may have seen too soon. */
  anticipate(changedInodes: () => number[] | null): Iterator<void> | undefined {
    const folder = this.#latest();
    if (folder) this.#early = { cache: this.#cleanup.use(new RecipeCache(folder)), changedInodes };
    return this.#early?.cache.lookAhead();
  }

  #remember(folder: string): void {
    if (!this.#link || this.#latest() === folder) return;
    try {
      mkdirSync(dirname(this.#link), { recursive: true });
      rmSync(this.#link, { force: true });
      symlinkSync(folder, this.#link);
    } catch {
      // The link only saves time.
    }
  }

  /** `parent` is `CACHE`. Without it, the cache lasts only as long as this object. */
  open(parent: string | null): RecipeCache {
    const folder = parent ? folderIn(parent) : mkdtempSync(join(tmpdir(), "bunbake-"));
    if (parent) this.#remember(folder);
    else this.#cleanup.defer(() => rmSync(folder, { recursive: true, force: true }));
    const early = this.#early;
    this.#early = undefined;
    if (early?.cache.folder !== folder) return this.#cleanup.use(new RecipeCache(folder));
    early.cache.stamps.forget(early.changedInodes());
    return early.cache;
  }

  [Symbol.dispose](): void {
    this.#cleanup.dispose();
  }
}
