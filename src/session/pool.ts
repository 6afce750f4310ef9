/** Spreads jobs over parse processes, one a core. */
import { HandledError, UserError } from "../base/errors.ts";
import { Level, type Message } from "../base/report.ts";
import type { CodeEntries } from "../cache/code.ts";
import type { Entry, RecipeCache } from "../cache/recipes.ts";
import type { Settings } from "../metadata/workspace.ts";
import { PythonError } from "../python/peer.ts";
import type { Engine } from "./engine.ts";
import { type Job, JobRunner } from "./jobs.ts";
import { childLimit, type ParseChild, startChildren } from "./parse-child.ts";

/** A process takes about as long to start as the main one takes for this many recipes. */
const JOBS_WORTH_A_PROCESS = 12;
const LARGEST_BATCH = 16;

export type JobListener = (job: Job, entry: Entry | undefined, messages: Message[]) => void;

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

  /** Stops at the first recipe that does not parse. It uses or ends the processes that have been `started` already. */
  async run(jobs: readonly Job[], listen: JobListener, started: readonly ParseChild[] = []): Promise<void> {
    const { engine, settings, cache } = this;
    this.#waiting = [...jobs];
    const size = Math.min(childLimit(engine), Math.floor(jobs.length / JOBS_WORTH_A_PROCESS));
    for (const child of started.slice(size)) child[Symbol.dispose]();
    {
      using owner = new DisposableStack();
      const children = [
        ...started.slice(0, size).map((child) => owner.use(child)),
        ...startChildren(engine, settings, cache.folder, size - started.length, owner),
      ];
      await Promise.all(children.map((child) => this.#feed(child, size, listen)));
    }
    for (const job of this.#waiting.splice(0)) this.runHere(job, listen);
  }

  /** Keeps two batches under way, so that the process never waits for this one. */
  async #feed(child: ParseChild, size: number, listen: JobListener) {
    const sent: Job[][] = [];
    const unshared: CodeEntries = {};
    const sendBatch = () => {
      const jobs = this.#waiting.splice(0, Math.min(LARGEST_BATCH, Math.ceil(this.#waiting.length / (size * 4))));
      if (jobs.length === 0) return;
      sent.push(jobs);
      child.send({ jobs, code: unshared });
      for (const key of Object.keys(unshared)) delete unshared[key];
    };
    this.#unshared.add(unshared);
    sendBatch();
    sendBatch();
    for await (const { outcomes, sightings, code } of sent.length > 0 ? child.results() : []) {
      if (this.#hasFailed) break;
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
    const text = `A parse process ended unexpectedly (${await child.ending()}); others take over its recipes`;
    this.engine.report({ level: Level.warning, text });
    this.#waiting.push(...sent.flat());
  }
}
