/** Finds the build folder's `bblayers.conf`, and the series that its layers belong to. */
import { existsSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { UserError } from "../base/errors.ts";
import { words } from "../base/text.ts";
import { SERIES, type Series } from "../dialect/series.ts";

/** The releases of OE-Core after scarthgap are nearer to wrynose, and so is any that has no name yet. */
const UP_TO_SCARTHGAP =
  /^(sumo|thud|warrior|zeus|dunfell|gatesgarth|hardknott|honister|kirkstone|langdale|mickledore|nanbield|scarthgap)$/;

export function findLayerList(searchPath: string | null | undefined, cwd: string): string | undefined {
  const folders = searchPath ? searchPath.split(":") : [];
  for (let folder = cwd; folder !== "/"; folder = dirname(folder)) folders.push(folder);
  return folders.map((folder) => resolve(cwd, folder, "conf/bblayers.conf")).find((path) => existsSync(path));
}

/** The words of `LAYERSERIES_CORENAMES` in the first layer that sets it. It must be known before any layer is parsed. */
export function coreNames(layers: readonly string[]): string[] {
  for (const path of layers.map((layer) => join(layer, "conf/layer.conf")).filter((path) => existsSync(path))) {
    const value = /^LAYERSERIES_CORENAMES\s*[?:]*=\s*["']([^"']*)/m.exec(readFileSync(path, "utf8"))?.[1];
    if (value) return words(value);
  }
  return [];
}

/** The core layer of the checkout whose `oe-init-build-env` has put its scripts on `PATH`. */
export function sourcedLayers(path = ""): string[] {
  return path.split(":").flatMap((folder) => (folder.endsWith("/scripts") ? join(folder, "../meta") : []));
}

export function chooseSeries(names: readonly string[], wanted: string | undefined): Series {
  const named = SERIES.find((series) => series === wanted);
  if (wanted && !named) throw new UserError(`BUNBAKE_SERIES is "${wanted}"; it must be ${SERIES.join(" or ")}`);
  const nearest = names.every((name) => UP_TO_SCARTHGAP.test(name)) ? "scarthgap" : "wrynose";
  return named ?? SERIES.findLast((series) => names.includes(series)) ?? nearest;
}
