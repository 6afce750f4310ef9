/** `crate://HOST/NAME/VERSION`: a Rust crate, unpacked where cargo looks for vendored ones. */
import { digest } from "../checksums.ts";
import { parameterError } from "../errors.ts";
import type { Site, Source } from "../model.ts";
import { locate } from "../open.ts";
import { joinPath, lastPart } from "../paths.ts";
import { writeFile } from "../site.ts";
import { extractTar } from "../unpack/tar.ts";
import { newest } from "../upstream.ts";
import { addressOf } from "../url.ts";
import { readPage } from "../wget.ts";
import { Http } from "./http.ts";

interface CrateSource extends Source {
  versionsurl: string;
}

export class Crate extends Http<CrateSource> {
  override init(source: CrateSource, site: Site): void {
    const [, host, name, version] = /^crate:\/\/(.*)\/([^/]*)\/([^/]*)$/.exec(addressOf(source.url)) ?? [];
    if (!name) throw parameterError("A crate's URL must be crate://HOST/NAME/VERSION", source.url);
    const isCentral = host === "crates.io";
    source.url = `https://${isCentral ? "static.crates.io/crates" : host}/${name}/${version}/download`;
    source.versionsurl =
      isCentral && site.dialect.crateIndex
        ? `https://index.crates.io/${indexFolder(name)}/${name}`
        : `https://${isCentral ? "crates.io/api/v1/crates" : host}/${name}/versions`;
    source.parm.downloadfilename = `${name}-${version}.crate`;
    source.parm.name ??= `${name}-${version}`;
  }

  override unpack(source: CrateSource, site: Site, root: string): void {
    const path = locate(site, source);
    const isTheRecipe = site.d.getVar("BP") === source.parm.name;
    const folder = isTheRecipe ? root : joinPath(root, "cargo_home/bitbake");
    site.caller.trace("unpack", isTheRecipe ? "crate-extract" : "cargo-extract", folder);
    extractTar(site, source, { path, folder, compression: "gzip", oneOfMany: true });
    if (isTheRecipe) return;
    const manifest = joinPath(folder, lastPart(path).replace(/\.crate$/, ""), ".cargo-checksum.json");
    writeFile(site, manifest, `{"files": {}, "package": "${digest(site, path, ["sha256"]).sha256}"}`);
  }

  override latestVersion(source: CrateSource, site: Site): [string, string] {
    const page = readPage(site, source, source.versionsurl);
    if (source.versionsurl.endsWith("/versions")) {
      return [newest((JSON.parse(page).versions as { num: string }[]).map(({ num }) => num)), ""];
    }
    const releases = Bun.JSONL.parse(page) as { vers: string; yanked?: boolean }[];
    return [newest(releases.filter(({ yanked }) => !yanked).map(({ vers }) => vers)), ""];
  }
}

function indexFolder(name: string): string {
  if (name.length > 3) return `${name.slice(0, 2)}/${name.slice(2, 4)}`;
  return name.length === 3 ? `3/${name[0]}` : String(name.length);
}
