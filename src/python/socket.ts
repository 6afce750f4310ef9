/**
 * A Python in another process; bb/_socket.py is its end. Either side sends a request and then serves the other's requests
 * until its reply comes, so calls nest as on one stack. A message is one of:
 *
 *   [NUMBER, a, b, c]   a request to a datastore        [true, result]    a reply
 *   [NAME, args]        an operation, or a call         [false, failure]  a reply that failed
 *
 * Reads block. The event loop turns only while Python waits for an operation's promise.
 */
import { UserError } from "../base/errors.ts";
import { type Wire, WireClosed } from "../base/wire.ts";
import { REQUEST_RANGE, type Value } from "../core/layout.ts";
import type { Interpreter } from "./peer.ts";
import { type Outcome, operateNow, resultOf, type Service, toRaise } from "./service.ts";

type PythonRequest = [code: number, a?: Value, b?: Value, c?: Value] | [name: string, args: unknown[]];

interface Batch {
  calls: [name: string, args: unknown[]][];
  failure?: Outcome;
}

function isOutcome(message: Outcome | PythonRequest): message is Outcome {
  return typeof message[0] === "boolean";
}

export class SocketPython implements Interpreter {
  /** The asynchronous calls under way. Python can return only from the last. */
  readonly #open: PromiseWithResolvers<void>[] = [];
  #batch?: Batch;

  constructor(
    private readonly wire: Wire,
    private readonly service: Service,
  ) {}

  call<Result>(name: string, ...args: unknown[]): Result {
    try {
      this.#flush();
      this.wire.send([name, args]);
      for (;;) {
        const message = this.wire.receive<Outcome | PythonRequest>();
        if (isOutcome(message)) return resultOf(message);
        this.#serve(message, false);
      }
    } catch (error) {
      throw this.#explained(error);
    }
  }

  async callAsync<Result>(name: string, ...args: unknown[]): Promise<Result> {
    try {
      this.#flush();
      this.wire.send([name, args]);
      return resultOf(await this.#serveUntilReply());
    } catch (error) {
      throw this.#explained(error);
    }
  }

  evaluate(handle: number, code: number, label: number): number {
    const { memory } = this.service.core;
    return memory.atomOf(this.call<Value>("bb._code.evaluate", handle, memory.text(code), memory.text(label)));
  }

  post(name: string, ...args: unknown[]): void {
    if (this.#batch) this.#batch.calls.push([name, args]);
    else this.call(name, ...args);
  }

  batching<Result>(work: () => Result): Result {
    const batch: Batch = { calls: [] };
    this.#batch = batch;
    try {
      return work();
    } finally {
      this.#flush();
      this.#batch = undefined;
      // This is thrown in place of any error of `work`, which may only follow from it.
      if (batch.failure) resultOf(batch.failure);
    }
  }

  #flush(): void {
    const batch = this.#batch;
    if (!batch?.calls.length) return;
    const outcomes = this.call<Outcome[]>("bb._engine.serve_each", batch.calls.splice(0));
    batch.failure ??= outcomes.find(([succeeded]) => !succeeded);
  }

  /** Serves a Python that leads, as a task or a script does, until it goes. */
  async follow(): Promise<void> {
    try {
      await this.#serveUntilReply();
    } catch (error) {
      if (!(error instanceof WireClosed)) throw error;
    }
  }

  #explained(error: unknown): unknown {
    return error instanceof WireClosed
      ? new UserError("the Python process that runs the layers' code has ended")
      : error;
  }

  async #serveUntilReply(): Promise<Outcome> {
    const own = Promise.withResolvers<void>();
    this.#open.push(own);
    try {
      for (;;) {
        const message = this.wire.receive<Outcome | PythonRequest>();
        if (isOutcome(message)) return message;
        const pending = this.#serve(message, true);
        if (!pending) continue;
        const reply = await pending.then(
          (result) => [true, result ?? null],
          (error) => [false, toRaise(error)],
        );
        while (this.#open.at(-1) !== own) await this.#open.at(-1)?.promise;
        this.wire.send(reply);
      }
    } finally {
      this.#open.splice(this.#open.indexOf(own), 1);
      own.resolve();
    }
  }

  /** Replies, unless the result is a promise. */
  #serve(request: PythonRequest, mayWait: boolean): Promise<unknown> | undefined {
    if (request[0] === "fork.save") return void this.#save();
    let reply: unknown[];
    try {
      const result = this.#carryOut(request, mayWait);
      if (result instanceof Promise) return result;
      reply = [true, result ?? null];
    } catch (error) {
      reply = [false, toRaise(error)];
    }
    this.#flush();
    this.wire.send(reply);
    return undefined;
  }

  #carryOut(request: PythonRequest, mayWait: boolean): unknown {
    const { service } = this;
    if (typeof request[0] === "number") {
      const [code, a, b, c] = request as [number, Value?, Value?, Value?];
      const { exports, memory } = service.core;
      const handle = Math.floor(code / REQUEST_RANGE);
      return memory.value(
        exports.perform(handle, code % REQUEST_RANGE, memory.atomOf(a), memory.atomOf(b), memory.atomOf(c)),
      );
    }
    const [name, args] = request as [string, unknown[]];
    if (name === "fork.restore") return service.restoreState(args[0], this.wire.receiveBytes(args[1] as number));
    return mayWait ? service.operate(name, args) : operateNow(service, name, args);
  }

  /** A Python that forks keeps the engine's state as bytes, so that its child can hand them to an engine of its own. */
  #save(): void {
    const image = this.service.core.memory.image();
    this.wire.send([true, [this.service.saveState(), image.length]]);
    this.wire.sendBytes(image);
  }
}
