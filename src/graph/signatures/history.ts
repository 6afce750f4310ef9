/** The signature files that earlier builds left, which only the layers know how to find. */
import type { Variables } from "../../core/variables.ts";
import type { PythonPeer } from "../../python/peer.ts";
import { compareSignatures } from "./compare.ts";

export interface FoundSignature {
  hash: string;
  path: string;
  /** Whether it lies in the sstate cache, and not beside the stamps. */
  sstate: boolean;
  time: number;
}

export class SignatureHistory {
  constructor(
    private readonly python: PythonPeer,
    private readonly config: Variables,
    private readonly color = false,
  ) {}

  /** Oldest first. With no task, `recipe` is `[mc:NAME:]PN:TASK`; with no hashes, all are wanted. */
  find(recipe: string, task: string | null, hashes: string[] = []): FoundSignature[] {
    const args = [recipe, task, hashes, this.config.handle];
    return Object.entries(this.python.call<Record<string, FoundSignature>>("bb._graph.find_signatures", ...args))
      .map(([hash, found]) => ({ ...found, hash }))
      .sort((a, b) => a.time - b.time);
  }

  /** Follows a changed dependency down to where the change began. */
  compare(before: string, after: string): string[] {
    const descend = (task: string, ...hashes: [string, string]) => {
      const found = this.find(task, null, hashes);
      const [from, to] = hashes.map((hash) => found.find((file) => file.hash === hash)?.path);
      if (from && to) return this.compare(from, to).flatMap((entry) => entry.replace(/^/gm, "    ").split("\n"));
      const lost = from || to ? `hash ${hashes[from ? 1 : 0]}` : `hashes ${hashes.join(" or ")}`;
      return [`Unable to find matching sigdata for ${task} with ${lost}`];
    };
    return compareSignatures(before, after, { color: this.color, descend });
  }
}
