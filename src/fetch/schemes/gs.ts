/** `gs://BUCKET/OBJECT`, through gsutil. */
import { client, run, step } from "../commands.ts";
import type { Site, Source, Steps } from "../model.ts";
import { requireNetwork } from "../policy.ts";
import { SingleFile } from "./single-file.ts";

export class GoogleStorage extends SingleFile {
  protected transfer(source: Source, site: Site, draft: string): void {
    run(site, command(site, source, "cp").concat(draft));
  }

  override *checkStatus(source: Source, site: Site): Steps<boolean> {
    requireNetwork(site, source);
    return (yield* step(site, command(site, source, "stat"))).status === 0;
  }
}

function command(site: Site, { host, path }: Source, verb: string): string[] {
  return [...client(site, "gs", "gsutil"), verb, `gs://${host}${path}`];
}
