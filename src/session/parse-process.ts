/** `bunbake internal parse`: parses the configuration for itself, and then the recipes that it is sent. */
import { claimStandardOutput } from "../base/libc.ts";
import type { Message } from "../base/report.ts";
import { Wire, WireClosed } from "../base/wire.ts";
import type { CodeEntries } from "../cache/code.ts";
import { PackWriter } from "../cache/packs.ts";
import type { Entry } from "../cache/recipes.ts";
import type { Sighting } from "../metadata/disk.ts";
import { filterEnvironment } from "../metadata/environment.ts";
import type { Settings } from "../metadata/workspace.ts";
import { EmbeddedPython, type InterpreterFacts } from "../python/embedded.ts";
import type { Interpreter } from "../python/peer.ts";
import { startPython } from "../python/process.ts";
import { pythonRuntime } from "../python/runtime.ts";
import { SocketPython } from "../python/socket.ts";
import { Engine } from "./engine.ts";
import { type Job, JobRunner } from "./jobs.ts";

/**
 * Interned texts are never freed. When they have grown by `GROWTH_LIMIT`, the core goes back to a checkpoint. That is
 * taken after the first few recipes, so that it holds what has been learnt of the common classes.
 */
const GROWTH_LIMIT = 7 << 20;
const RECIPES_BEFORE_CHECKPOINT = 8;
/** This process never idles, and so would by itself collect its garbage only at hundreds of megabytes. */
const JOBS_BETWEEN_COLLECTIONS = 16;

export interface Briefing {
  settings: Settings;
  interpreter: InterpreterFacts;
  cacheFolder: string;
  /** How long to wait for a first batch before parsing the configuration, in milliseconds. */
  patience: number;
}

export interface Batch {
  jobs: Job[];
  /** What the other processes have scanned. */
  code: CodeEntries;
}

export interface BatchResult {
  /** Null for a job that failed. The main process does it again, and so gets the error first-hand. */
  outcomes: ({ entry?: Entry; messages: Message[] } | null)[];
  sightings: Sighting[];
  code: CodeEntries;
}

async function configured(settings: Settings, connect: (engine: Engine) => Interpreter): Promise<Engine> {
  const engine = await Engine.create();
  engine.reporter.target = () => {};
  engine.attach(connect(engine)).call("bb._metadata.forward_logs", settings.logLevel);
  engine.configure({ ...settings, tracking: false }, "parser");
  return engine;
}

/** With Python embedded if the host has the library and the configuration can do without threads and forks. */
async function startEngine({ settings, interpreter }: Briefing): Promise<Engine> {
  const { library } = interpreter;
  const { prelude } = pythonRuntime(settings.environment);
  const embedded =
    library && configured(settings, (engine) => new EmbeddedPython({ ...interpreter, library }, prelude, engine));
  const environment = filterEnvironment(settings.environment);
  const separate = (engine: Engine) =>
    new SocketPython(startPython(environment, settings.cwd, settings.environment).wire, engine);
  return (embedded && (await embedded.catch(() => undefined))) || configured(settings, separate);
}

/** Gives a function to call before each recipe. */
function growthLimiter(engine: Engine): () => void {
  const { heapTop } = engine.core.exports;
  let count = 0;
  let checkpoint: { limit: number; restore: () => void } | undefined;
  return () => {
    if (checkpoint) {
      if (heapTop() > checkpoint.limit) checkpoint.restore();
    } else if (++count > RECIPES_BEFORE_CHECKPOINT) {
      checkpoint = { limit: heapTop() + GROWTH_LIMIT, restore: engine.checkpoint() };
    }
  };
}

export async function parseMain(): Promise<void> {
  const wire = new Wire(0, claimStandardOutput());
  try {
    const briefing = wire.receive<Briefing>();
    wire.awaitInput(briefing.patience);
    const engine = await startEngine(briefing);
    const runner = new JobRunner(engine, new PackWriter(briefing.cacheFolder));
    const limitGrowth = growthLimiter(engine);
    const attempt = (job: Job) => {
      limitGrowth();
      try {
        const messages: Message[] = [];
        return { entry: runner.run(job, messages), messages };
      } catch {
        return null;
      }
    };
    for (let uncollected = JOBS_BETWEEN_COLLECTIONS; ; ) {
      if (uncollected >= JOBS_BETWEEN_COLLECTIONS) {
        Bun.gc(true);
        uncollected = 0;
      }
      const { jobs, code } = wire.receive<Batch>();
      uncollected += jobs.length;
      engine.codeCache.merge(code, false);
      const outcomes = jobs.map(attempt);
      wire.send({
        outcomes,
        sightings: engine.sources.disk.takeSightings(),
        code: engine.codeCache.takeNews(),
      } satisfies BatchResult);
    }
  } catch (error) {
    if (!(error instanceof WireClosed)) throw error;
  }
}
