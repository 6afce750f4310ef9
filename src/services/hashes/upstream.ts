import { Level, type Report } from "../../base/report.ts";
import { Client } from "../rpc/client.ts";
import { HASH_PROTOCOL, isUnihash } from "./protocol.ts";
import type { Equivalence, Row } from "./store.ts";

const REST_MILLISECONDS = 60_000;

/** The server that is asked what this one does not know. While it fails, it knows nothing: builds only reuse less. */
export class Upstream {
  private readonly client: Client;
  private restingUntil = 0;
  private failing = false;

  constructor(
    address: string,
    private readonly report: Report,
  ) {
    this.client = new Client(address, HASH_PROTOCOL);
  }

  private async ask<Reply>(question: (client: Client) => Promise<Reply>): Promise<Reply | undefined> {
    if (performance.now() < this.restingUntil) return undefined;
    try {
      const reply = await question(this.client);
      this.failing = false;
      return reply;
    } catch (error) {
      const text = `Cannot use the upstream hash equivalence server ${this.client.address}: ${(error as Error).message}`;
      if (!this.failing) this.report({ level: Level.warning, text });
      this.failing = true;
      this.restingUntil = performance.now() + REST_MILLISECONDS;
      return undefined;
    }
  }

  /** The replies of a streaming request, or none. */
  async stream(name: string, lines: string[]): Promise<string[]> {
    return (lines.length > 0 && (await this.ask((client) => client.stream(name, lines)))) || [];
  }

  async find(name: "get" | "get-outhash", fields: object): Promise<(Row & Equivalence) | null> {
    const row = await this.ask((client) => client.call<(Row & Equivalence) | null>(name, fields));
    return row && isUnihash(row.unihash) ? row : null;
  }

  close(): void {
    this.client.close();
  }
}
