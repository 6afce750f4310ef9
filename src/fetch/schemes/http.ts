/** `http://`, `https://`, `ftp://` and `ftps://`. */
import { expectedKinds, isChecked } from "../checksums.ts";
import type { Site, Source, Steps } from "../model.ts";
import { latestListedVersion } from "../upstream.ts";
import { addressOf } from "../url.ts";
import { exists, save } from "../wget.ts";
import { SingleFile } from "./single-file.ts";

export class Http<S extends Source = Source> extends SingleFile<S> {
  protected address(source: S, _site: Site): string {
    return addressOf(source.url);
  }

  /** Only a checksum can tell that two parts belong together. */
  protected override resumes(source: S, site: Site): boolean {
    return isChecked(site, source) && expectedKinds(site, source).length > 0;
  }

  protected transfer(source: S, site: Site, draft: string): void {
    save(site, source, this.address(source, site), draft);
  }

  override checkStatus(source: S, site: Site): Steps<boolean> {
    return exists(site, source, this.address(source, site));
  }

  override latestVersion(source: S, site: Site): [string, string] {
    return [latestListedVersion(site, source), ""];
  }
}
