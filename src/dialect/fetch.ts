import type { Differences } from "./series.ts";

export const fetchDifferences = {
  /** A URL's query and fragment are no part of its path, its host is in lower case, and a parameter needs no value. */
  standardUrls: { scarthgap: false, wrynose: true },
  /** The name of a downloaded file is percent-decoded once more, and expanded. */
  decodedFileNames: { scarthgap: true, wrynose: false },
  /** One URL can carry several names, branches and revisions. */
  severalNames: { scarthgap: true, wrynose: false },
  /** `tag=` may stand beside a revision, and then both must name the same commit. */
  verifiedTags: { scarthgap: false, wrynose: true },
  checksumKinds: {
    scarthgap: ["md5", "sha256", "sha1", "sha384", "sha512"],
    wrynose: ["goh1", "md5", "sha256", "sha1", "sha384", "sha512"],
  },
  /** `;sha256sum=` counts in a URL that has a `name` too. */
  plainChecksumParameters: { scarthgap: false, wrynose: true },
  /** Schemes that this BitBake lacks. We have them all the same, but a layer's own fetcher comes first. */
  foreignSchemes: { scarthgap: ["gomod", "gomodgit"], wrynose: ["bzr", "cvs", "osc"] },
  /** A recipe that uses one of these schemes is skipped. */
  disabledSchemes: { scarthgap: [], wrynose: ["npm", "npmsw"] },
  /** The branch of a git URL that names none. Where this is empty, such a URL is an error. */
  defaultGitBranch: { scarthgap: "master", wrynose: "" },
  /** `BB_GIT_DEFAULT_DESTSUFFIX` names the checkout, which has a `dldir` remote and, with a subpath, a HEAD. */
  updatableCheckouts: { scarthgap: false, wrynose: true },
  /** A shallow clone is fetched, if possible with no full clone, and lacks the commits of `BB_GIT_SHALLOW_REVS`. */
  fetchedShallowClones: { scarthgap: false, wrynose: true },
  svnTrustsServers: { scarthgap: true, wrynose: false },
  /** A crate's versions come from the registry's index, not from its API. */
  crateIndex: { scarthgap: false, wrynose: true },
  /** An upstream check goes by `downloadfilename`, and takes only folders that are a version from end to end. */
  strictUpstreamCheck: { scarthgap: false, wrynose: true },
  /** A shrinkwrap file unpacks below the unpack folder and not `S`, and a package's file name keeps its `@`. */
  modernNpmLayout: { scarthgap: false, wrynose: true },
} satisfies Differences;
