/** Spreads jobs over parse processes, one a core. */
import { availableParallelism } from "node:os";
import { HandledError, UserError } from "../base/errors.ts";
import { Level, type Message } from "../base/report.ts";
import { selfCommand } from "../base/self.ts";
import type { CodeEntries } from "../cache/code.ts";
import type { Entry, RecipeCache } from "../cache/recipes.ts";
import { filterEnvironment } from "../metadata/environment.ts";
import type { Settings } from "../metadata/workspace.ts";
import { PythonError } from "../python/peer.ts";
import type { Engine } from "./engine.ts";
import { type Job, JobRunner } from "./jobs.ts";
import type { Batch, BatchResult, Briefing } from "./parse-process.ts";

/** A process takes about as long to start as the main one takes for this many recipes. */
const JOBS_WORTH_A_PROCESS = 12;
const LARGEST_BATCH = 16;
/** The last tier of JavaScript's compiler costs a parse process as much time as it saves, and megabytes besides. */
const RUNTIME_OPTIONS = { BUN_JSC_useFTLJIT: "0" };
/** The values that every process must share, though each parses the configuration at its own time. */
const CLOCK_VARIABLES = ["DATE", "TIME"];

export type JobListener = (job: Job, entry: Entry | undefined, messages: Message[]) => void;

async function* lines(stream: ReadableStream<Uint8Array>): AsyncGenerator<string> {
  let unread = "";
  for await (const text of stream.pipeThrough(new TextDecoderStream() as ReadableWritablePair<string, Uint8Array>)) {
    const parts = (unread + text).split("\n");
    unread = parts.pop() ?? "";
    yield* parts;
  }
}

function withContext(error: unknown, path: string): unknown {
  if (error instanceof HandledError || (error instanceof PythonError && error.is("bb.BBHandledException"))) {
    return new UserError(`Parsing halted due to errors in ${path}, see the messages above`);
  }
  if (!(error instanceof UserError || error instanceof PythonError) || error.message.includes(`${path}:`)) return error;
  const frames = error instanceof PythonError ? error.traceback : "";
  return new UserError(`Unable to parse ${path}:\n${frames}${error.message}`);
}

export class Pool {
  #waiting: Job[] = [];
  #hasFailed = false;
  #runner?: JobRunner;
  /** For each process, the code that it has not been told of. */
  readonly #unshared = new Set<CodeEntries>();

  constructor(
    private readonly engine: Engine,
    private readonly settings: Settings,
    private readonly cache: RecipeCache,
  ) {}

  /** Does a job in this process. */
  runHere(job: Job, listen: JobListener): void {
    const { engine, cache } = this;
    const messages: Message[] = [];
    try {
      this.#runner ??= new JobRunner(engine, cache.writer);
      listen(job, this.#runner.run(job, messages), messages);
    } catch (error) {
      for (const message of messages) engine.report(message);
      this.#hasFailed = true;
      throw withContext(error, job.file.path);
    } finally {
      cache.note(engine.sources.disk.takeSightings());
    }
  }

  #size(): number {
    const wanted = this.engine.configuration("").getVar("BB_NUMBER_PARSE_THREADS");
    if (wanted && !/^\s*[1-9]\d*\s*$/.test(wanted))
      throw new UserError(`BB_NUMBER_PARSE_THREADS is "${wanted}", which is not a positive number`);
    return Math.min(Number(wanted || availableParallelism()), Math.floor(this.#waiting.length / JOBS_WORTH_A_PROCESS));
  }

  /** Stops at the first recipe that does not parse. */
  async run(jobs: readonly Job[], listen: JobListener): Promise<void> {
    const { engine, settings } = this;
    this.#waiting = [...jobs];
    const size = this.#size();
    if (size > 0) {
      const spawn = () =>
        Bun.spawn([...selfCommand(), "internal", "parse"], {
          cwd: settings.cwd,
          env: { ...filterEnvironment(settings.environment), ...RUNTIME_OPTIONS },
          stdio: ["pipe", "pipe", "inherit"],
          detached: true,
        });
      const children = Array.from({ length: size }, spawn);
      try {
        const config = engine.configuration("");
        const clock = CLOCK_VARIABLES.flatMap((name) =>
          config.getVar(name, false) ? [[name, config.getVar(name, false)]] : [],
        );
        const briefing: Briefing = {
          settings: { ...settings, overrides: { ...Object.fromEntries(clock), ...settings.overrides } },
          interpreter: engine.python.call("bb._metadata.describe_interpreter"),
          cacheFolder: this.cache.folder,
        };
        await Promise.all(children.map((child) => this.#feed(child, briefing, size, listen)));
      } finally {
        for (const child of children) child.kill("SIGKILL");
      }
    }
    for (const job of this.#waiting.splice(0)) this.runHere(job, listen);
  }

  /** Keeps two batches under way, so that the process never waits for this one. */
  async #feed(child: Bun.Subprocess<"pipe", "pipe", "inherit">, briefing: Briefing, size: number, listen: JobListener) {
    const sent: Job[][] = [];
    const unshared: CodeEntries = {};
    const send = (message: Briefing | Batch) => {
      // A write fails only if the process has died, which shows when its output ends.
      void (async () => Promise.all([child.stdin.write(`${JSON.stringify(message)}\n`), child.stdin.flush()]))().catch(
        () => {},
      );
    };
    const sendBatch = () => {
      const jobs = this.#waiting.splice(0, Math.min(LARGEST_BATCH, Math.ceil(this.#waiting.length / (size * 4))));
      if (jobs.length === 0) return;
      sent.push(jobs);
      send({ jobs, code: unshared });
      for (const key of Object.keys(unshared)) delete unshared[key];
    };
    this.#unshared.add(unshared);
    send(briefing);
    sendBatch();
    sendBatch();
    for await (const line of sent.length > 0 ? lines(child.stdout) : []) {
      if (this.#hasFailed) break;
      const { outcomes, sightings, code } = JSON.parse(line) as BatchResult;
      const jobs = sent.shift() ?? [];
      sendBatch();
      this.cache.note(sightings);
      this.engine.codeCache.merge(code, true);
      for (const other of this.#unshared) if (other !== unshared) Object.assign(other, code);
      for (const [index, job] of jobs.entries()) {
        const outcome = outcomes[index];
        if (outcome) listen(job, outcome.entry, outcome.messages);
        else this.runHere(job, listen);
      }
      if (sent.length === 0) break;
    }
    this.#unshared.delete(unshared);
    if (sent.length === 0 || this.#hasFailed) return;
    await child.exited;
    const text = `A parse process ended unexpectedly (${child.signalCode ?? child.exitCode}); others take over its recipes`;
    this.engine.report({ level: Level.warning, text });
    this.#waiting.push(...sent.flat());
  }
}
