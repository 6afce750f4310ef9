import type { OperationContext, Operations } from "../python/peer.ts";
import { compareSignatures } from "./signatures/compare.ts";
import { describeSignature, readSignature } from "./signatures/file.ts";

/** What bb/siggen/_files.py forwards. */
export function graphOperations({ python }: OperationContext): Operations {
  return {
    "signature.describe": (path: string) => describeSignature(readSignature(path)),
    "signature.compare": (before: string, after: string, color: boolean, collapsed: boolean) =>
      compareSignatures(before, after, {
        color,
        collapsed,
        descend: (...change) => python.call("bb.siggen._files.descend", ...change),
      }),
  };
}
