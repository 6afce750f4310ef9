import { expect, test } from "bun:test";
import { closeMatches } from "../../src/base/suggest.ts";
import { satisfies, splitVersion, vercmp } from "../../src/base/version.ts";

test("versions sort by epoch, then version, then revision, with a tilde first and letters before marks", () => {
  const rising =
    "1.0~rc1 1.0 1.0-r1 1.0-r2 1.0-r10 1.0a 1.0+git 1.0.1 1.9 1.10 99999999999999999998 99999999999999999999 git 1:0.1";
  const versions = rising.split(" ").map(splitVersion);
  for (const [i, a] of versions.entries()) {
    expect(versions.map((b) => vercmp(a, b))).toEqual(versions.map((_, j) => Math.sign(i - j)));
  }
});

test("leading zeros do not count, and an unknown operator is told apart from a failed comparison", () => {
  expect([satisfies("1.00", "=", "1.0"), satisfies("2", "<<", "2"), satisfies("2", "~", "2")]).toEqual([
    true,
    false,
    undefined,
  ]);
});

test("suggestions are few, close, and the closest first", () => {
  expect(closeMatches("busybx", ["bash", "busybox-inittab", "busybox", "busyboxes"])).toEqual(["busybox", "busyboxes"]);
  expect(closeMatches("zzz", ["busybox"])).toEqual([]);
});
