/** Unpacking a downloaded file by the ending of its name. Whatever is no archive is copied. */
import { existsSync, realpathSync } from "node:fs";
import { dirname } from "node:path";
import { toBoolean } from "../../base/text.ts";
import { run } from "../commands.ts";
import { unpackError } from "../errors.ts";
import type { Site, Source } from "../model.ts";
import { draftOf, isWithin, joinPath, lastPart, remove } from "../paths.ts";
import { log, makeFolder } from "../site.ts";
import { type Compression, DECOMPRESSORS, extractTar, runUnpacker } from "./tar.ts";

const TAR_ENDINGS: [RegExp, Compression | undefined][] = [
  [/\.tar$/, undefined],
  [/\.(tgz|tar\.gz|tar\.Z)$/, "gzip"],
  [/\.(tbz2?|tar\.bz2)$/, "bzip2"],
  [/\.(txz|tar\.xz)$/, "xz"],
  [/\.tar\.lz$/, "lzip"],
  [/\.tar\.7z$/, "7z"],
  [/\.(tzst|tar\.zst)$/, "zstd"],
];
const SINGLE_ENDINGS: Record<string, Compression> = {
  gz: "gzip",
  Z: "gzip",
  z: "gzip",
  bz2: "bzip2",
  xz: "xz",
  lz: "lzip",
  lzma: "lzma",
  zst: "zstd",
};

export function unpackFile(site: Site, source: Source, file: string, root: string): void {
  const path = site.caller.absolute(file);
  const folder = subfolder(source, root);
  makeFolder(site, folder);
  const extract = flag(source, "unpack", true) ? extractor(site, source, path, folder, root) : undefined;
  site.caller.trace("unpack", extract ? "archive-extract" : "file-copy", folder);
  log(site, "note", `Unpacking ${path} to ${folder}/`);
  if (extract) extract();
  else copy(site, source, path, folder);
}

/** The folder that the `subdir` parameter names. */
export function subfolder({ parm: { subdir }, url }: Source, root: string): string {
  if (subdir?.startsWith("/") && !isWithin(subdir, root)) {
    throw unpackError(`subdir argument isn't a subdirectory of unpack root ${root}`, url);
  }
  return subdir ? joinPath(root, subdir) : root;
}

function extractor(site: Site, source: Source, path: string, folder: string, root: string): (() => void) | undefined {
  const { striplevel = "0", extract: member } = source.parm;
  if (!/^\d+$/.test(striplevel)) throw unpackError(`Invalid striplevel parameter: ${striplevel}`, source.url);
  const strip = Number(striplevel);
  const tar = TAR_ENDINGS.find(([ending]) => ending.test(path));
  if (tar) return () => extractTar(site, source, { path, folder, strip, compression: tar[1] });

  const [, stem = "", ending = ""] = /^(.*)\.(\w+)$/.exec(lastPart(path)) ?? [];
  const compression = ending === "lzma" ? undefined : SINGLE_ENDINGS[ending];
  // BitBake puts such a file in the unpack folder itself, whatever `subdir` says, and recipes look for it there.
  if (compression)
    return () => runUnpacker(site, source.url, [...DECOMPRESSORS[compression], path], { into: joinPath(root, stem) });
  const inFolder = (argv: string[], feed?: string[]) => runUnpacker(site, source.url, argv, { cwd: folder, feed });
  switch (ending) {
    case "7z":
      return () => inFolder(["7za", "x", "-y", path]);
    case "zip":
    case "jar":
      return () =>
        inFolder(["unzip", "-q", "-o", ...(flag(source, "dos", false) ? ["-a"] : []), path.replace(/[*?[]/g, "[$&]")]);
    case "rpm":
    case "srpm":
      return () => {
        inFolder(["cpio", "--no-absolute-filenames", "-id", ...(member ? ["--", member] : [])], ["rpm2cpio.sh", path]);
        if (member) unpackFile(site, source, joinPath(folder, member), root);
      };
    case "deb":
    case "ipk":
      return () => extractPackage(site, source, path, folder, strip);
    default:
      return undefined;
  }
}

function extractPackage(site: Site, source: Source, path: string, folder: string, strip: number): void {
  const [data, ending = ""] = /^data\.tar(?:\.(gz|xz|zst|bz2|lzma))?$/m.exec(run(site, ["ar", "t", path])) ?? [];
  if (!data) throw unpackError("The package does not contain supported data.tar* file", source.url);
  const into = draftOf(`${folder}/${data}`);
  try {
    runUnpacker(site, source.url, ["ar", "p", path, data], { into });
    extractTar(site, source, { path: into, folder, strip, compression: SINGLE_ENDINGS[ending], options: ["-p"] });
  } finally {
    remove(into);
  }
}

/** A `file://` URL keeps the folders of its path. */
function copy(site: Site, source: Source, path: string, folder: string): void {
  const existing = joinPath(folder, lastPart(path));
  if (existsSync(existing) && existsSync(path) && realpathSync(existing) === realpathSync(path)) return;
  const target = joinPath(folder, source.type === "file" ? dirname(source.path.replace(/^\/+|\/+$/g, "")) : ".");
  makeFolder(site, target);
  runUnpacker(site, source.url, [
    "cp",
    "--force",
    "--preserve=timestamps",
    "--recursive",
    "-H",
    "--",
    path,
    `${target}/`,
  ]);
}

function flag({ parm, url }: Source, name: string, usual: boolean): boolean {
  const value = parm[name] ? toBoolean(parm[name]) : usual;
  if (value === undefined) throw unpackError(`Invalid value for '${name}' parameter: ${parm[name]}`, url);
  return value;
}
