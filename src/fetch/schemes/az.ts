/** `az://`: Azure Storage over HTTPS, with the shared access signature in `AZ_SAS`. */
import { fetchError } from "../errors.ts";
import type { Site, Source } from "../model.ts";
import { quote } from "../url.ts";
import { Http } from "./http.ts";

export class Azure extends Http {
  protected override address(source: Source, site: Site): string {
    const signature = site.d.getVar("AZ_SAS") ?? "";
    if (signature && !signature.startsWith("?")) throw fetchError("AZ_SAS is a query, so it must start with '?'");
    return `https://${source.host}${quote(source.path)}${signature}`;
  }
}
