import type { Scheme } from "../model.ts";
import { Azure } from "./az.ts";
import { Bazaar } from "./bzr.ts";
import { ClearCase } from "./ccrc.ts";
import { Crate } from "./crate.ts";
import { Cvs } from "./cvs.ts";
import { LocalFile } from "./file.ts";
import { Git } from "./git.ts";
import { GitAnnex } from "./gitannex.ts";
import { GitWithSubmodules } from "./gitsm.ts";
import { GoModule } from "./gomod.ts";
import { GoModuleFromGit } from "./gomodgit.ts";
import { GoogleStorage } from "./gs.ts";
import { Mercurial } from "./hg.ts";
import { Http } from "./http.ts";
import { Npm } from "./npm.ts";
import { NpmShrinkwrap } from "./npmsw.ts";
import { OpenBuildService } from "./osc.ts";
import { Perforce } from "./p4.ts";
import { Repo } from "./repo.ts";
import { S3 } from "./s3.ts";
import { Sftp } from "./sftp.ts";
import { Ssh } from "./ssh.ts";
import { Subversion } from "./svn.ts";

/** Each scheme under the name that its URLs start with. */
export const SCHEMES: ReadonlyMap<string, Scheme> = new Map(
  Object.entries<Scheme>({
    az: new Azure(),
    bzr: new Bazaar(),
    ccrc: new ClearCase(),
    crate: new Crate(),
    cvs: new Cvs(),
    file: new LocalFile(),
    git: new Git(),
    gitannex: new GitAnnex(),
    gitsm: new GitWithSubmodules(),
    gomod: new GoModule(),
    gomodgit: new GoModuleFromGit(),
    gs: new GoogleStorage(),
    hg: new Mercurial(),
    http: new Http(),
    npm: new Npm(),
    npmsw: new NpmShrinkwrap(),
    osc: new OpenBuildService(),
    p4: new Perforce(),
    repo: new Repo(),
    s3: new S3(),
    sftp: new Sftp(),
    ssh: new Ssh(),
    svn: new Subversion(),
  }),
);

export function schemeName(type: string): string {
  return type === "https" || type === "ftp" || type === "ftps" ? "http" : type;
}
