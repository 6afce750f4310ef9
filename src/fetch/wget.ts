/** HTTP and FTP, through wget, which reads the proxy variables, `.netrc` and `.wgetrc` that a site has set up. */
import { existsSync, readFileSync } from "node:fs";
import { client, commandFailure, finish, step } from "./commands.ts";
import { fetchError } from "./errors.ts";
import type { Command, Outcome, Site, Source, Steps } from "./model.ts";
import { allowedHosts, requireNetwork } from "./policy.ts";
import { withScratch } from "./site.ts";
import { unquote } from "./url.ts";

const MOST_REDIRECTS = 20;
const PASSING_STATUSES = [408, 429, 500, 502, 503, 504];
const PAUSES_MILLISECONDS = [250, 1000];
const PROGRESS: Command["progress"] = [[String.raw`(\d+)% +([\d.]+[KMG])`, 0, 1]];

interface Request {
  source: Source;
  address: string;
  options: string[];
  /** Whether the URL's credentials go along when a redirect leads to another server. */
  forwardsCredentials?: boolean;
  progress?: Command["progress"];
}

interface Reply extends Outcome {
  /** The last HTTP status, or 0. */
  code: number;
  failure?: Error;
}

export function save(site: Site, source: Source, address: string, path: string): void {
  const options = ["--continue", "--progress=dot:mega", `--output-document=${path}`];
  const forwardsCredentials = (source.parm.redirectauth ?? "1") === "1";
  const send = () => finish(site, request(site, { source, address, options, forwardsCredentials, progress: PROGRESS }));
  let reply = send();
  for (const pause of PAUSES_MILLISECONDS) {
    if (!reply.failure || !PASSING_STATUSES.includes(reply.code)) break;
    Bun.sleepSync(pause);
    reply = send();
  }
  if (reply.failure) throw reply.failure;
}

export function readPage(site: Site, source: Source, address: string): string {
  return withScratch(site, (folder) => {
    save(site, source, address, `${folder}/page`);
    return existsSync(`${folder}/page`) ? readFileSync(`${folder}/page`, "utf8") : "";
  });
}

export function* exists(site: Site, source: Source, address: string): Steps<boolean> {
  const head = yield* request(site, { source, address, options: ["--spider"] });
  if (!head.failure || ![403, 405, ...PASSING_STATUSES].includes(head.code)) return !head.failure;
  // Some servers refuse HEAD. One byte of the file tells as much.
  const options = ["--header=Range: bytes=0-0", "--tries=1", "--output-document=/dev/full"];
  const { code } = yield* request(site, { source, address, options });
  return code === 200 || code === 206;
}

/** Where the policy or a password depends on the host, redirects are followed here, and not by wget. */
function* request(site: Site, { source, address, options, forwardsCredentials, progress }: Request): Steps<Reply> {
  const password = source.user && source.pswd;
  const followsHere = Boolean(password) || allowedHosts(site).length > 0;
  const argv = [
    ...client(site, "wget", "wget", "--tries=2", "--timeout=100"),
    ...(site.d.getVar("BB_CHECK_SSL_CERTS") === "0" ? ["--no-check-certificate"] : []),
    ...(followsHere ? ["--max-redirect=0"] : []),
    ...(password ? ["--auth-no-challenge"] : []),
    ...["--verbose", "--server-response", ...options],
  ];
  let target = password ? withoutAccount(address) : address;
  for (let hops = 0; hops <= MOST_REDIRECTS; hops++) {
    requireNetwork(site, source, hops === 0 && source.url.startsWith(address) ? source.url : target);
    const signsIn = password && (forwardsCredentials || originOf(target) === originOf(address));
    const url = signsIn ? target.replace("://", () => `://${escaped(source.user)}:${escaped(source.pswd)}@`) : target;
    // Other users of the host can read a program's arguments, but not its input.
    const isSecret = signsIn || /[?&]sig=/.test(url);
    const words = [...argv, ...(isSecret ? ["--input-file=-"] : ["--", url])];
    const input = isSecret ? `${url}\n` : undefined;
    const outcome = yield* step(site, words, { input, progress, env: { LC_ALL: "C.UTF-8", LANGUAGE: "C" } });

    const code = Number([...outcome.stderr.matchAll(/^ +HTTP\/[\d.]+ (\d+)/gm)].at(-1)?.[1] ?? 0);
    const location = /^ +location: *(.*\S)/im.exec(outcome.stderr)?.[1];
    if (!(followsHere && location && code >= 300 && code < 400)) {
      const stderr = outcome.stderr.replace(/^ .*\n|^\n/gm, "");
      return { ...outcome, code, failure: outcome.status ? commandFailure(words, { ...outcome, stderr }) : undefined };
    }
    target = URL.parse(location, target)?.href ?? "";
    if (!/^(http|ftp)s?:/.test(target)) throw fetchError(`The server redirects to ${location}`, source.url);
  }
  throw fetchError(`There are more than ${MOST_REDIRECTS} redirects`, source.url);
}

const withoutAccount = (url: string) => url.replace(/:\/\/[^/]*@/, "://");
const originOf = (url: string) => URL.parse(url)?.origin;
const escaped = (text: string) => encodeURIComponent(unquote(text));
