/**
 * bin/bitbake is a script, because editors read the version from its text. A shell changes the environment that it hands
 * on: it adds PWD, and drops names such as `PREFERRED_VERSION_linux-yocto`. So the script sends the original along.
 */
import { closeSync, readFileSync } from "node:fs";

const DESCRIPTOR = 9;

export function launcherScript(version: string): string {
  return `#!/bin/sh
# Starts bunbake, which stands in for this release of BitBake:
: '
__version__ = "${version}"
'
self=$0
[ -L "$self" ] && self=$(readlink -f -- "$self")
case $self in */*) ;; *) self=./$self ;; esac
exec "\${self%/*}/bunbake" internal launched "$@" ${DESCRIPTOR}<<ENVIRONMENT
$(command -p od -An -v -tx1 /proc/$$/environ 2>/dev/null)
ENVIRONMENT
`;
}

/** Makes `process.env` what the script was started with. Where the script could not read that, it stays as it is. */
export function restoreEnvironment(): void {
  const dump = readFileSync(DESCRIPTOR, "latin1").replace(/\s+/g, "");
  closeSync(DESCRIPTOR);
  if (!dump) return;
  for (const name of Object.keys(process.env)) delete process.env[name];
  for (const entry of Buffer.from(dump, "hex").toString().split("\0")) {
    const equals = entry.indexOf("=");
    if (equals > 0) process.env[entry.slice(0, equals)] = entry.slice(equals + 1);
  }
}
