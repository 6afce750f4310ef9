/** The work that is done for one recipe, in a parse process or, where there is little of it, in the main one. */
import { Level, type Message } from "../base/report.ts";
import type { PackWriter } from "../cache/packs.ts";
import { type Entry, originOf } from "../cache/recipes.ts";
import type { Datastore } from "../core/datastore.ts";
import { Signature } from "../core/signature.ts";
import { parseRecipe } from "../metadata/recipe.ts";
import { bodyOf, headOf } from "../metadata/summarise.ts";
import type { RecipeFile, VariantHead } from "../metadata/summary.ts";
import type { SignatureRequest } from "../metadata/workspace.ts";
import type { Engine } from "./engine.ts";

export interface Job {
  file: RecipeFile;
  /** By variant. With these, signature files are written and no cache entry is made. */
  signatures?: Record<string, SignatureRequest[]>;
}

const bytesOf = (numbers: Uint32Array) => new Uint8Array(numbers.buffer, numbers.byteOffset, numbers.byteLength);

export class JobRunner {
  constructor(
    private readonly engine: Engine,
    private readonly writer: PackWriter,
  ) {
    engine.prepareSignatures();
  }

  /** Messages are added to `messages`, even if it fails. Nothing of the recipe stays in the core but its texts. */
  run({ file, signatures }: Job, messages: Message[]): Entry | undefined {
    const { core, reporter } = this.engine;
    const work = () => (signatures ? this.#sign(file, signatures) : this.#summarise(file, messages));
    try {
      return reporter.into(
        (message) => messages.push({ source: file.path, ...message }),
        () => this.#passing(work),
      );
    } finally {
      core.exports.restoreMethods();
    }
  }

  /** Drops the datastores and Python objects that `work` makes. */
  #passing<Result>(work: () => Result): Result {
    const { core, python } = this.engine;
    const firstHandle = core.exports.beginPassingStores();
    try {
      python.call("bb._metadata.begin_scope");
      return work();
    } finally {
      core.exports.dropPassingStores(firstHandle);
      python.call("bb._metadata.end_scope", firstHandle);
    }
  }

  /** A recipe can have hundreds of variants, so each is dropped before the next is made. */
  #eachVariant(
    file: RecipeFile,
    isWanted: (name: string) => boolean,
    use: (name: string, store: Datastore) => void,
  ): void {
    const config = this.engine.configuration(file.mc);
    const isTracking = config.history !== undefined;
    if (isTracking) config.track(false);
    try {
      parseRecipe(this.engine, config, file, (name, make) => {
        if (!isWanted(name)) return;
        if (name) this.#passing(() => use(name, make()));
        else use(name, make());
      });
    } finally {
      if (isTracking) config.track(true);
    }
  }

  #sign(file: RecipeFile, requests: Record<string, SignatureRequest[]>): undefined {
    this.#eachVariant(
      file,
      (name) => name in requests,
      (name, store) => {
        const signature = Signature.of(store);
        for (const { task, path, fields } of requests[name] ?? []) signature?.write(task, path, fields);
      },
    );
  }

  #summarise(file: RecipeFile, messages: readonly Message[]): Entry {
    const { core, sources } = this.engine;
    const readLog = core.exports.startReadLog();
    sources.disk.watched = new Set();
    const heads: VariantHead[] = [];
    const bodies: string[] = [];
    let isVolatile = false;
    this.#eachVariant(
      file,
      () => true,
      (name, store) => {
        const head = headOf(store, file.path, name);
        heads.push(head);
        bodies.push(JSON.stringify(head.skipped ? null : bodyOf(sources, store, head)));
        if (store.getVar("BB_DONT_CACHE")) isVolatile = true;
      },
    );
    const kept = messages.filter(({ level }) => level >= Level.warnonce);
    return {
      origin: originOf(file),
      heads,
      ...(kept.length > 0 && { messages: kept }),
      ...(isVolatile ? { isVolatile } : {}),
      watched: this.writer.add(bytesOf(Uint32Array.from(sources.disk.watched))),
      reads: this.writer.add(bytesOf(core.memory.vector(readLog))),
      bodies: this.writer.add(Bun.zstdCompressSync(`[${bodies.join()}]`, { level: 1 })),
    };
  }
}
