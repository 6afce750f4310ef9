/** Whether a source could be fetched. `SSTATE_MIRRORS` asks this for thousands of files, from several threads. */
import { fetchError, isFailure } from "./errors.ts";
import { mirrorsIn } from "./mirrors.ts";
import type { Site, Source, Steps } from "./model.ts";
import { locate } from "./open.ts";
import { isBlocked } from "./policy.ts";
import { log } from "./site.ts";

export function* requireAvailable(site: Site, source: Source): Steps<boolean> {
  locate(site, source);
  if (yield* anyAvailable(site, mirrorsIn(site, source, "PREMIRRORS"))) return true;
  let blocked: Error | undefined;
  try {
    if (yield* asSteps(site.schemeOf(source).checkStatus(source, site))) return true;
  } catch (error) {
    if (!isBlocked(error)) throw error;
    blocked = error;
  }
  if (yield* anyAvailable(site, mirrorsIn(site, source, "MIRRORS"))) return true;
  throw blocked ?? fetchError("URL doesn't work", source.url);
}

export function* anyAvailable(site: Site, mirrors: Iterable<Source>): Steps<boolean> {
  for (const mirror of mirrors) {
    try {
      if (yield* asSteps(site.schemeOf(mirror).checkStatus(mirror, site))) return true;
    } catch (error) {
      if (!isFailure(error)) throw error;
      log(site, "debug", `Cannot check the mirror ${mirror.url}: ${error.message}`);
    }
  }
  return false;
}

export function* asSteps(answer: boolean | Steps<boolean>): Steps<boolean> {
  return typeof answer === "boolean" ? answer : yield* answer;
}
