/** What the cached parses saw on disk, and whether it is still so. */
import { existsSync } from "node:fs";
import { contentDigest, pathId, type Sighting } from "../metadata/disk.ts";
import type { Stamps } from "./listings.ts";

const isFolderPath = (path: string) => path.endsWith("/");

/** The path that contradicts the sighting, if there is one. */
function contradiction([path, , evidence]: Sighting): string | undefined {
  if (!isFolderPath(path)) return contentDigest(path) === evidence ? undefined : path;
  const entry = evidence.split("/").find((each) => each && existsSync(path + each.slice(1)) !== (each[0] === "+"));
  return entry && path + entry.slice(1);
}

export class Paths {
  #sightings: Sighting[];
  #byPath?: Map<string, Sighting>;
  /** How many have a new stamp and the old content. Saving them spares the next command the closer look. */
  refreshed = 0;

  constructor(sightings: Sighting[]) {
    this.#sightings = sightings;
  }

  /** Drops the sightings that no longer hold, and gives the id of each with the path that has changed. */
  check(stamps: Stamps): Map<number, string> {
    const changed = new Map<number, string>();
    this.#sightings = this.#sightings.filter((sighting) => {
      const stamp = stamps.of(sighting[0]);
      if (stamp && stamp === sighting[1]) return true;
      const culprit = contradiction(sighting);
      if (culprit) changed.set(pathId(sighting[0]), culprit);
      // A folder such as TOPDIR changes with every command, and is quick to check.
      else if (!isFolderPath(sighting[0]) || sighting[2].length > 4096) this.refreshed++;
      sighting[1] = stamp ?? "";
      return !culprit;
    });
    return changed;
  }

  /** Where two parses saw different things, the result is one that the next check rejects. */
  add(sightings: readonly Sighting[]): void {
    this.#byPath ??= new Map(this.#sightings.map((sighting) => [sighting[0], sighting]));
    for (const sighting of sightings) {
      const [path, stamp, evidence] = sighting;
      const known = this.#byPath.get(path);
      if (!known) {
        this.#byPath.set(path, sighting);
        this.#sightings.push(sighting);
      } else if (isFolderPath(path)) {
        if (known[1] !== stamp) known[1] = "";
        known[2] = [...new Set(`${known[2]}${evidence}`.split("/"))].join("/");
      } else if (known[2] !== evidence) {
        known[1] = known[2] = "";
      }
    }
  }

  /** With `ids`, only those. */
  list(ids?: ReadonlySet<number>): Sighting[] {
    return ids ? this.#sightings.filter(([path]) => ids.has(pathId(path))) : this.#sightings;
  }
}
