import type { OperationContext, Operations } from "../python/peer.ts";
import { applyRevisionPolicy, describeHeads } from "./heads.ts";
import type { FetchService } from "./service.ts";
import { decodeForMirrors, decodeUrl, encodeUrl, parseUri } from "./url.ts";

/** What `bb.fetch2` forwards. All of it is synchronous, because layers also fetch while parsing and in event handlers. */
export function fetchOperations(context: OperationContext): Operations {
  let service: FetchService | undefined;
  const load = () => new (require("./service.ts") as typeof import("./service.ts")).FetchService(context);
  return {
    "fetch.uri": parseUri,
    "fetch.decode": (url: string) => decodeUrl(url, context.dialect),
    "fetch.decodeMirror": decodeForMirrors,
    "fetch.encode": encodeUrl,
    "fetch.heads": (handle: number) => describeHeads(context.datastore(handle)),
    "fetch.start"(handle: number) {
      const d = context.datastore(handle);
      const before = describeHeads(d);
      applyRevisionPolicy(d);
      return before;
    },
    "fetch.request"(...request: Parameters<FetchService["request"]>) {
      service ??= load();
      return service.request(...request);
    },
  };
}
