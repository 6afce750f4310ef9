/** `ssh://`: a file or a folder, copied with scp. A path that starts with `/~/` is in the user's home. */
import { basename } from "node:path";
import { attempt, client, operand, run } from "../commands.ts";
import type { Site, Source } from "../model.ts";
import { locate } from "../open.ts";
import { joinPath, remove } from "../paths.ts";
import { requireNetwork } from "../policy.ts";
import { createAtomically, downloadFolder } from "../site.ts";
import { Plain } from "./plain.ts";
import { rejectGitProtocol } from "./single-file.ts";

export class Ssh extends Plain {
  override init(source: Source): void {
    rejectGitProtocol(source);
  }

  override place(source: Source, site: Site): void {
    source.localpath = joinPath(downloadFolder(site), basename(source.path));
  }

  override supportsChecksum(): boolean {
    return false;
  }

  override download(source: Source, site: Site): void {
    requireNetwork(site, source);
    const { options, login, path } = sshTarget(source);
    const target = locate(site, source);
    createAtomically(site, target, (draft) => {
      // A backslash means the same to the server's shell, which old versions of scp use, and to the globs of new ones.
      const remote = `${login}:${path.replace(/[^\w./\x80-\uffff-]/g, "\\$&")}`;
      run(site, [...client(site, "ssh", "scp"), "-r", ...options, "--", remote, draft]);
      remove(target);
    });
  }

  override checkStatus(source: Source, site: Site): boolean {
    requireNetwork(site, source);
    const { options, login, path } = sshTarget(source);
    const test = `test -e '${path.replaceAll("'", "'\\''")}'`;
    return attempt(site, ["ssh", ...options, "--", login, test]).status === 0;
  }
}

export function sshTarget(source: Source): { options: string[]; login: string; path: string } {
  const [, host = "", port] = /^(.*?)(?::(\d+))?$/.exec(source.host) ?? [];
  return {
    options: ["-oBatchMode=yes", ...(port ? [`-oPort=${port}`] : [])],
    login: operand(`${source.user && `${source.user}@`}${host}`, source),
    path: source.path.replace(/^\/~\//, "./"),
  };
}
