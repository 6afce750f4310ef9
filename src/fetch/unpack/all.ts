import type { Site, Source } from "../model.ts";
import { locate } from "../open.ts";

export function unpackAll(
  site: Site,
  sources: Source[],
  root: string,
  how: "unpack" | "unpackUpdate" = "unpack",
): void {
  const { caller } = site;
  caller.trace("start", root, sources);
  for (const source of sources) {
    locate(site, source);
    caller.locked(source.lockfile, () => {
      caller.trace("start_url", source.written);
      site.schemeOf(source)[how](source, site, root);
      caller.trace("finish_url", source.written);
    });
  }
  caller.trace("complete");
}
