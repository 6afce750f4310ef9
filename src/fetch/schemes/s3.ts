/** `s3://BUCKET/KEY`, through the AWS command line. */
import { client, run, step } from "../commands.ts";
import type { Site, Source, Steps } from "../model.ts";
import { lastPart } from "../paths.ts";
import { requireNetwork } from "../policy.ts";
import { SingleFile } from "./single-file.ts";

export class S3 extends SingleFile {
  protected transfer(source: Source, site: Site, draft: string): void {
    run(site, command(site, source, "cp").concat(draft));
  }

  /** `ls` lists every key that starts with the given one. */
  override *checkStatus(source: Source, site: Site): Steps<boolean> {
    requireNetwork(site, source);
    const { stdout } = yield* step(site, command(site, source, "ls"));
    return stdout.split("\n").some((line) => line.endsWith(` ${lastPart(source.path)}`));
  }
}

function command(site: Site, { host, path }: Source, verb: string): string[] {
  return [...client(site, "s3", "aws", "s3"), verb, `s3://${host}${path}`];
}
