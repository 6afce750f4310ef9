/** The work that is done for one recipe, in a parse process or, where there is little of it, in the main one. */
import { Level, type Message } from "../base/report.ts";
import type { PackWriter } from "../cache/packs.ts";
import { type Entry, originOf } from "../cache/recipes.ts";
import { Signature } from "../core/signature.ts";
import { parseRecipe } from "../metadata/recipe.ts";
import { bodyOf, headOf } from "../metadata/summarise.ts";
import type { RecipeFile, VariantBody } from "../metadata/summary.ts";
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
  run(job: Job, messages: Message[]): Entry | undefined {
    const { core, python, reporter } = this.engine;
    const objectCount = python.call<number>("bb._metadata.count_objects");
    const firstHandle = core.exports.beginPassingStores();
    try {
      return reporter.into(
        (message) => messages.push({ source: job.file.path, ...message }),
        () =>
          core.trustingPython(() =>
            job.signatures ? this.#sign(job.file, job.signatures) : this.#summarise(job.file, messages),
          ),
      );
    } finally {
      core.exports.restoreMethods();
      core.exports.dropPassingStores();
      for (const handle of core.histories.keys()) if (handle >= firstHandle) core.histories.delete(handle);
      python.call("bb._metadata.end_recipe", firstHandle, objectCount);
    }
  }

  #parse(file: RecipeFile, only?: string[]) {
    const config = this.engine.configuration(file.mc);
    const isTracking = config.history !== undefined;
    if (isTracking) config.track(false);
    try {
      return parseRecipe(this.engine, config, file, only);
    } finally {
      if (isTracking) config.track(true);
    }
  }

  #sign(file: RecipeFile, requests: Record<string, SignatureRequest[]>): undefined {
    for (const [variant, store] of this.#parse(file, Object.keys(requests))) {
      const signature = Signature.of(store);
      for (const { task, path, fields } of requests[variant] ?? []) signature?.write(task, path, fields);
    }
  }

  #summarise(file: RecipeFile, messages: readonly Message[]): Entry {
    const { core, sources } = this.engine;
    const readLog = core.exports.startReadLog();
    sources.disk.watched = new Set();
    const variants = [...this.#parse(file)];
    const bodies: (VariantBody | null)[] = [];
    const heads = variants.map(([variant, store]) => {
      const head = headOf(store, file.path, variant);
      bodies.push(head.skipped ? null : bodyOf(sources, store, head));
      return head;
    });
    const isVolatile = variants.filter(([, store]) => store.getVar("BB_DONT_CACHE")).length > 0;
    const kept = messages.filter(({ level }) => level >= Level.warnonce);
    return {
      origin: originOf(file),
      heads,
      ...(kept.length > 0 && { messages: kept }),
      ...(isVolatile && { isVolatile }),
      watched: this.writer.add(bytesOf(Uint32Array.from(sources.disk.watched))),
      reads: this.writer.add(bytesOf(core.memory.vector(readLog))),
      bodies: this.writer.add(Bun.zstdCompressSync(JSON.stringify(bodies), { level: 1 })),
    };
  }
}
