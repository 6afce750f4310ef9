/** The Python side of a request, as the schemes see it: the caller, and the fetchers that layers register there. */
import type { Caller, Revisions, Scheme, Site, Source } from "./model.ts";
import { isListed, requireNetwork } from "./policy.ts";

/** Calls a method of the request's `bb.fetch2._caller.Caller`. */
export type Ask = <Result>(method: string, ...args: unknown[]) => Result;

export function pythonCaller(ask: Ask): Caller {
  let umask: number | undefined;
  let network: boolean | undefined;
  return {
    run: (command) => ask("run", command),
    hasProgram: (name) => ask("has_program", name),
    locked(path, work) {
      if (!path || !ask("lock", path)) return work();
      try {
        return work();
      } finally {
        ask("unlock", path);
      }
    },
    fatal: (text) => ask("fatal", text),
    umask: () => (umask ??= ask<number>("umask")),
    isUnderPseudo: () => ask("is_under_pseudo"),
    absolute: (path) => (path.startsWith("/") ? path : ask("absolute", path)),
    makeFolder: (path) => ask("make_folder", path),
    networkAllowed: () => (network ??= ask<boolean>("network_allowed")),
    progress: (percent) => ask("progress", percent),
    trace: (method, ...args) => ask("trace", method, ...args),
    missingChecksums: (url, sums) => ask("missing_checksums", url, sums),
    goModuleHash: (path) => ask("go_module_hash", path),
  };
}

/** Calls a method of the `FetchMethod` that handles a source, and takes over what that changes in the source. */
export function invoke<Result>(ask: Ask, source: Source, method: string, ...args: unknown[]): Result {
  const [changed, result] = ask<[Source, Result]>("invoke", source, method, ...args);
  Object.assign(source, changed);
  return result;
}

export function layerScheme(ask: Ask): Scheme {
  const forward =
    <Result>(method: string) =>
    (source: Source, _site?: Site, ...args: unknown[]) =>
      invoke<Result>(ask, source, method, ...args);
  const test = (method: string) => (source: Source) => Boolean(invoke(ask, source, method));
  const revisions: Revisions = { key: forward("generate_revision_key"), latest: forward("_latest_revision") };
  return {
    revisions,
    init: forward("urldata_init"),
    place() {},
    localPath: forward("localpath"),
    supportsChecksum: test("supports_checksum"),
    recommendsChecksum: test("recommends_checksum"),
    supportsSrcrev: test("supports_srcrev"),
    sortableRevision: forward("sortable_revision"),
    isStamped: test("verify_donestamp"),
    stamp: forward("update_donestamp"),
    needsUpdate: test("need_update"),
    triesPremirrors: test("try_premirror"),
    download(source, site) {
      if (!isListed(site, source.url)) requireNetwork(site, source);
      invoke(ask, source, "download");
    },
    writeMirrorArchives: forward("build_mirror_data"),
    adopt: forward("update_mirror_links"),
    isPresent: test("done"),
    cleansAfterFailure: test("cleanup_upon_failure"),
    clean: forward("clean"),
    unpack: forward("unpack"),
    unpackUpdate: forward("unpack_update"),
    checkStatus: test("checkstatus"),
    latestVersion: forward("latest_versionstring"),
    implied: forward("implicit_urldata"),
  };
}
