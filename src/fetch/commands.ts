/** Running the client programs. A `FETCHCMD_*` variable is shell text; whatever comes from a URL is an argument. */
import { existsSync } from "node:fs";
import { fetchError, parameterError } from "./errors.ts";
import type { Command, Outcome, Site, Source, Steps } from "./model.ts";
import { lastPart } from "./paths.ts";
import { createAtomically, log, writeFile } from "./site.ts";

/** The Debian package of each program whose package has another name. */
const PACKAGES: Record<string, string> = {
  "7z": "p7zip-full",
  "7za": "p7zip-full",
  ar: "binutils",
  aws: "awscli",
  bzr: "brz",
  cleartool: "IBM DevOps Code ClearCase",
  cp: "coreutils",
  gsutil: "google-cloud-cli",
  hg: "mercurial",
  p4: "Perforce's helix-cli",
  "rpm2cpio.sh": "OE-Core's scripts folder",
  scp: "openssh-client",
  sftp: "openssh-client",
  ssh: "openssh-client",
  svn: "subversion",
  xz: "xz-utils",
};
const SHELL = ["/bin/sh", "-c"];
const NOT_FOUND = 127;

/** `secrets` are kept out of messages. */
export type RunOptions = Omit<Command, "argv"> & { secrets?: string[] };

/** The start of a command line: the text of `FETCHCMD_<name>` if that is set, or else the usual words. */
export function client(site: Site, name: string, ...usual: string[]): string[] {
  const text = site.d.getVar(`FETCHCMD_${name}`);
  return text ? shellWords(text) : usual;
}

export function shellWords(text: string): string[] {
  return [...SHELL, `${text.trim()} "$@"`, "sh"];
}

/** Returns the program's output, or fails with what it said. */
export function run(site: Site, argv: string[], options: RunOptions = {}): string {
  const outcome = attempt(site, argv, options);
  if (outcome.status !== 0) throw commandFailure(argv, outcome, options.secrets);
  return outcome.stdout;
}

/** Fails only if the program is missing. */
export function attempt(site: Site, argv: string[], options: RunOptions = {}): Outcome {
  return finish(site, step(site, argv, options));
}

export function* step(site: Site, argv: string[], { secrets, ...options }: RunOptions = {}): Steps<Outcome> {
  log(site, "debug", hide(`Running ${describe(argv)}${options.cwd ? ` in ${options.cwd}` : ""}`, secrets));
  if (options.cwd && !existsSync(options.cwd)) return { status: 1, stdout: "", stderr: `${options.cwd} is missing` };
  const outcome = yield { argv, ...options };
  const unfound =
    outcome.status === NOT_FOUND ? /([\w./+-]+)['’]?: (?:not found|No such file)/.exec(outcome.stderr) : null;
  const missing = outcome.missing ?? unfound?.[1];
  if (missing) throw missingProgram(missing);
  return outcome;
}

export function finish<Result>(site: Site, steps: Steps<Result>): Result {
  let next = steps.next();
  while (!next.done) next = steps.next(site.caller.run(next.value));
  return next.value;
}

export function missingProgram(program: string): Error {
  const name = lastPart(program);
  return fetchError(`The program ${program} is not on PATH. Install ${PACKAGES[name] ?? name}, which brings it.`);
}

export function commandFailure(argv: string[], { status, stdout, stderr }: Outcome, secrets?: string[]): Error {
  const said = `${stdout.slice(-2000)}${stderr.slice(-4000)}`.replace(/^.*\r(?!\n)/gm, "").trim();
  const text = `Fetch command ${describe(argv)} failed with exit code ${status}, ${said ? `output:\n${said}` : "no output"}`;
  return fetchError(hide(text, secrets));
}

/** Refuses text that a program would take for an option. */
export function operand(text: string, source: Source): string {
  if (text.startsWith("-")) throw parameterError(`'${text}' must not start with a dash`, source.url);
  return text;
}

/** Writes a gzipped tar file of `members`, which lie in `folder`. */
export function pack(site: Site, path: string, folder: string, members: string[], options: string[] = []): void {
  createAtomically(site, path, (draft) =>
    run(site, ["tar", ...options, "-czf", draft, "--", ...members], { cwd: folder }),
  );
}

/** The same for an archive that mirrors serve, which has an empty done stamp of its own. */
export function packForMirrors(site: Site, path: string, folder: string, members: string[], options?: string[]): void {
  log(site, "note", `Creating ${lastPart(path)}`);
  pack(site, path, folder, members, options);
  writeFile(site, `${path}.done`, "");
}

export function unpackArchive(site: Site, path: string, folder: string): void {
  site.caller.makeFolder(folder);
  run(site, ["tar", "--no-same-owner", "--force-local", "-xzf", path], { cwd: folder });
}

function describe(argv: string[]): string {
  const quoted = argv.map((word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`));
  const viaShell = argv[0] === SHELL[0] && argv[2]?.endsWith(' "$@"');
  // A FETCHCMD is where people put credentials.
  const own = argv[2]?.slice(0, -5).replace(/(password[= ]|authorization: *|token: *)[^'"]*?(?=['"]| -|$)/gi, "$1***");
  return (viaShell ? [own, ...quoted.slice(4)] : quoted).join(" ");
}

function hide(text: string, secrets: string[] = []): string {
  return secrets.reduce((rest, secret) => (secret ? rest.replaceAll(secret, "***") : rest), text);
}
