/** `sftp://`. A path that starts with `/~/` is in the user's home. */
import { attempt, client, commandFailure } from "../commands.ts";
import { parameterError } from "../errors.ts";
import type { Outcome, Site, Source } from "../model.ts";
import { requireNetwork } from "../policy.ts";
import { SingleFile } from "./single-file.ts";
import { sshTarget } from "./ssh.ts";

export class Sftp extends SingleFile {
  protected transfer(source: Source, site: Site, draft: string): void {
    const [argv, outcome] = sftp(site, source, "get", draft);
    if (outcome.status !== 0) throw commandFailure(argv, outcome);
  }

  override checkStatus(source: Source, site: Site): boolean {
    requireNetwork(site, source);
    return sftp(site, source, "ls")[1].status === 0;
  }
}

function sftp(site: Site, source: Source, verb: string, ...local: string[]): [string[], Outcome] {
  const { options, login, path } = sshTarget(source);
  const paths = [path, ...local];
  if (/[\r\n]/.test(paths.join())) throw parameterError("A file's name cannot hold a line break", source.url);
  const input = `${verb} ${paths.map((each) => each.replace(/[^\w./\x80-\uffff-]/g, "\\$&")).join(" ")}\n`;
  const argv = [...client(site, "sftp", "sftp"), ...options, "-b", "-", "--", login];
  return [argv, attempt(site, argv, { input })];
}
