/** JSON values, one a line, over blocking descriptors. */
import { readSync, writeSync } from "node:fs";
import { readiness } from "./libc.ts";

export class WireClosed extends Error {}

/** Gives 0 where the other end has gone. */
function patiently(transfer: () => number): number {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === "EPIPE" || code === "ECONNRESET") return 0;
      if (code === "EAGAIN") Bun.sleepSync(1);
      else if (code !== "EINTR") throw error;
    }
  }
}

export class Wire {
  #buffer = Buffer.allocUnsafe(1 << 16);
  #start = 0;
  #end = 0;
  #spare?: { steps: Iterator<unknown>; isReadable: (milliseconds: number) => boolean };

  constructor(
    private readonly input: number,
    private readonly output: number = input,
  ) {}

  /** Has short steps of other work done whenever a message is slow to come. */
  whileWaiting(steps: Iterator<unknown>): void {
    this.#spare = { steps, isReadable: readiness(this.input) };
  }

  send(message: unknown): void {
    this.sendBytes(Buffer.from(`${JSON.stringify(message)}\n`));
  }

  sendBytes(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; ) {
      const count = patiently(() => writeSync(this.output, bytes, at));
      if (count === 0) throw new WireClosed();
      at += count;
    }
  }

  receive<Message>(): Message {
    for (let searched = 0; ; ) {
      const at = this.#buffer.subarray(this.#start + searched, this.#end).indexOf(10);
      if (at >= 0) {
        const start = this.#start;
        this.#start += searched + at + 1;
        return JSON.parse(this.#buffer.toString("utf8", start, this.#start));
      }
      searched = this.#end - this.#start;
      this.#fill();
    }
  }

  /** Returns when there is something to receive, or when the time is up. */
  awaitInput(milliseconds: number): void {
    if (milliseconds > 0 && this.#start === this.#end) readiness(this.input)(milliseconds);
  }

  receiveBytes(size: number): Uint8Array {
    const bytes = Buffer.allocUnsafe(size);
    let filled = this.#buffer.copy(bytes, 0, this.#start, Math.min(this.#end, this.#start + size));
    this.#start += filled;
    while (filled < size) filled += this.#read(bytes, filled);
    return bytes;
  }

  #read(into: Buffer, at: number): number {
    for (let patience = 1; this.#spare && !this.#spare.isReadable(patience); patience = 0) {
      if (this.#spare.steps.next().done) this.#spare = undefined;
    }
    const count = patiently(() => readSync(this.input, into, at, into.length - at, null));
    if (count === 0) throw new WireClosed();
    return count;
  }

  #fill(): void {
    const unread = this.#end - this.#start;
    if (unread === 0) {
      this.#start = this.#end = 0;
    } else if (this.#end === this.#buffer.length) {
      const roomier = Buffer.allocUnsafe(Math.max(unread * 2, 1 << 16));
      this.#buffer.copy(roomier, 0, this.#start);
      [this.#buffer, this.#start, this.#end] = [roomier, 0, unread];
    }
    this.#end += this.#read(this.#buffer, this.#end);
  }
}
