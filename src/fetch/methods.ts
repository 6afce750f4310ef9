/** What each method of Python's `FetchMethod` does, given the scheme of the class that it was called on. */
import { compareSums, digest, isChecked, requireSums, type Sums } from "./checksums.ts";
import { tryMirrors } from "./download.ts";
import { parameterError } from "./errors.ts";
import { cloneOf } from "./git/clone.ts";
import { listRefs } from "./git/remote.ts";
import { type GitSource, remoteUrl } from "./git/repository.ts";
import { mirrorsOf, type Rule } from "./mirrors.ts";
import type { Revisions, Scheme, Site, Source } from "./model.ts";
import { locate, sourceDate } from "./open.ts";
import { latestRevision, setUpRevisions, wantedRevision } from "./revisions.ts";
import { searchedPaths } from "./schemes/file.ts";
import { anyAvailable, asSteps } from "./status.ts";

type Method = (scheme: Scheme, source: Source, site: Site, ...args: never[]) => unknown;

export const METHODS: Record<string, Method> = {
  urldata_init(scheme, source, site) {
    scheme.init(source, site);
    scheme.place(source, site);
  },
  localpath: (scheme, source, site) => scheme.localPath(source, site),
  supports_checksum: (scheme, source) => scheme.supportsChecksum(source),
  recommends_checksum: (scheme, source) => scheme.recommendsChecksum(source),
  verify_donestamp: (scheme, source, site) => scheme.isStamped(source, site),
  update_donestamp: (scheme, source, site) => scheme.stamp(source, site),
  need_update: (scheme, source, site) => scheme.needsUpdate(source, site),
  try_premirror: (scheme, source, site) => scheme.triesPremirrors(source, site),
  download: (scheme, source, site) => scheme.download(source, site),
  build_mirror_data: (scheme, source, site) => scheme.writeMirrorArchives(source, site),
  update_mirror_links: (scheme, source, site, mirror: Source) => scheme.adopt(source, site, mirror),
  done: (scheme, source, site) => scheme.isPresent(source, site),
  clean: (scheme, source, site) => scheme.clean(source, site),
  unpack: (scheme, source, site, root: string) => scheme.unpack(source, site, site.caller.absolute(root)),
  unpack_update: (scheme, source, site, root: string) => scheme.unpackUpdate(source, site, site.caller.absolute(root)),
  checkstatus: (scheme, source, site) => asSteps(scheme.checkStatus(source, site)),
  latest_versionstring: (scheme, source, site) => scheme.latestVersion(source, site),
  implicit_urldata: (scheme, source, site) => scheme.implied(source, site),
  sortable_revision: (scheme, source, site, name: string) => scheme.sortableRevision(source, site, name),
  _revision_key: (scheme, source, site, name: string) => revisionsOf(scheme, source).key(source, site, name),
  _latest_revision: (scheme, source, site, name: string) => revisionsOf(scheme, source).latest(source, site, name),

  latest_revision: (_, source, site, name: string) => latestRevision(source, site, name),
  setup_revisions: (_, source, site) => setUpRevisions(source, site),
  wanted_revision: (_, source, site, name: string) => wantedRevision(source, site, name),
  setup_localpath: (_, source, site) => locate(site, source),
  source_date: (_, source, site) => sourceDate(site, source),
  localfile_searchpaths: (_, source, site) => searchedPaths(source, site),
  mirrors: (_, source, site, rules: Rule[]) => [...mirrorsOf(site, source, rules, "MIRRORS")],
  try_mirrors(_, source, site, rules: Rule[], check: boolean) {
    const mirrors = mirrorsOf(site, source, rules, "MIRRORS").map(([, mirror]) => mirror);
    return check ? anyAvailable(site, mirrors) : tryMirrors(site, source, mirrors);
  },
  verify_checksum(_, source, site, known: Sums, given: string | null, required: boolean) {
    if (!isChecked(site, source)) return {};
    const path = given ?? locate(site, source);
    const sums = compareSums(site, source, path, digest(site, path, site.dialect.checksumKinds, known));
    if (required) requireSums(site, source, path, sums);
    return sums;
  },

  _get_repo_url: (_, source) => remoteUrl(source as GitSource),
  _lsremote(_, source, site, patterns: string[]) {
    return [...listRefs(site, source as GitSource, ...patterns)].map(([ref, object]) => `${object}\t${ref}\n`).join("");
  },
  /** The number of commits and the short revision, once the repository is downloaded. */
  gitpkgv_revision(_, source, site, name: string) {
    const revision = source.revisions?.[name] ?? "";
    const count = cloneOf(site, source as GitSource).ask("rev-list", "--count", revision, "--");
    return count ? [false, `${count.trim()}+${revision.slice(0, 7)}`] : [true, revision];
  },
};

function revisionsOf({ revisions }: Scheme, source: Source): Revisions {
  if (!revisions) throw parameterError("The fetcher for this URL does not support _latest_revision", source.url);
  return revisions;
}
