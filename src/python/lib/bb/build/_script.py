"""The `run.*` script of a shell function, and the way back from its lines to the metadata's."""

from __future__ import annotations

import os
import re
import shlex
from typing import Any

import bb.build
import bb.data
import bb.utils

# Bash has reset LINENO by the time the exit trap runs, so the error trap notes it; after a plain `exit` the function's
# first line has to do. The part for bash stands in `eval`, because other shells cannot even parse it.
_PRELUDE = r"""#!/bin/sh

if [ -n "${BASH_VERSION:-}" ]; then
    eval '__bb_explain() {
        local depth line=${__bb_line:-}
        [ "$2" = "${__bb_failed:-}" ] || read -r _ line _ <<< "$(shopt -s extdebug; declare -F "${FUNCNAME[1]}")"
        echo "WARNING: ${BASH_SOURCE[0]}:$line exit $1 from '"'"'$2'"'"'"
        echo "WARNING: Backtrace (BB generated script): "
        for ((depth = 1; depth < ${#FUNCNAME[@]}; depth++)); do
            printf "\t#%s: %s, %s, line %s\n" $depth "${FUNCNAME[depth]}" "${BASH_SOURCE[depth]}" "$line"
            line=${BASH_LINENO[depth]}
        done
    }'
    set -E
    trap '{ __bb_line=$LINENO __bb_failed=$BASH_COMMAND; } 2>/dev/null' ERR
    trap '{ __bb_status=$? __bb_last=$BASH_COMMAND; set +x; } 2>/dev/null; [ $__bb_status = 0 ] || __bb_explain $__bb_status "$__bb_last"; exit $__bb_status' 0
else
    trap '__bb_status=$?; [ $__bb_status = 0 ] || echo "WARNING: exit code $__bb_status from a shell command."; exit $__bb_status' 0
fi
set -e

"""  # noqa: E501

# A `make` that asks for as many jobs as the pool has, or more, trades its -j for the pool. One that asks for fewer has
# its reasons. This is in the script and in no variable, so it changes no hash.
_SHARED_MAKE = r"""make() (
    __bb_jobs=0 __bb_last=
    for __bb_word; do
        case $__bb_last,$__bb_word in
            -j,[0-9]*) __bb_jobs=$__bb_word ;;
            *,-j[0-9]*) __bb_jobs=${__bb_word#-j} ;;
            *,--jobs=*) __bb_jobs=${__bb_word#--jobs=} ;;
        esac
        __bb_last=$__bb_word
    done
    [ -p %(path)s ] && [ "$__bb_jobs" -ge %(slots)d ] 2>/dev/null || exec make "$@"
    __bb_last=
    for __bb_word; do
        shift
        case $__bb_last,$__bb_word in
            -j,[0-9]* | *,-j | *,-j[0-9]* | *,--jobs=*) ;;
            *) set -- "$@" "$__bb_word" ;;
        esac
        __bb_last=$__bb_word
    done
    export MAKEFLAGS="${MAKEFLAGS:-} -j%(slots)d --jobserver-auth=8,9"
    exec make "$@" 8<>%(path)s 9<>%(path)s
)

"""

# A function may set an exit trap of its own, which is meant for failure only.
_ENDING = "\n__bb_status=$?\ntrap '' 0\nexit $__bb_status\n"

_FRAME = re.compile(r"^\t#(\d+): (\S+), (.+), line (\d+)$", re.M)
_ORIGIN = re.compile(r"# line: (\d+), file: (.+)")


def shell_trap_code() -> str:
    return _PRELUDE


def write_script(func: str, d: Any, runfile: str, cwd: str | None) -> None:
    # The shell keeps PWD itself, and an exported one would be stale.
    d.delVarFlag("PWD", "export")
    with open(runfile, "w") as script:
        script.write(_PRELUDE)
        if pool := bb.build.jobserver:
            script.write(_SHARED_MAKE % {**pool, "path": shlex.quote(pool["path"])})
        bb.data.emit_func(func, script, d)
        if bb.build.verboseShellLogging or bb.utils.to_boolean(d.getVar("BB_VERBOSE_LOGS", False)):
            script.write("set -x\n")
        if cwd:
            script.write(f"cd {shlex.quote(cwd)}\n")
        script.write(f"{func}\n{_ENDING}")
    os.chmod(runfile, 0o775)


def metadata_backtrace(output: str, runfile: str) -> str | None:
    """Restates the last backtrace in a script's output in terms of the files that its functions came from."""
    _, found, trace = output.rpartition("WARNING: Backtrace (BB generated script)")
    if not found or not os.path.exists(runfile):
        return None
    with open(runfile, errors="replace") as script:
        origins = [(at, origin) for at, line in enumerate(script, 1) if (origin := _ORIGIN.match(line))]

    frames = []
    # The outermost frame is the script's own call of the function.
    for depth, name, file, line in _FRAME.findall(trace)[:-1]:
        earlier = [entry for entry in origins if entry[0] < int(line)] if file == runfile else []
        if earlier:
            at, origin = earlier[-1]
            file, line = origin[2], int(origin[1]) + int(line) - at - 1
        frames.append(f"\n\t#{depth}: {name}, {file}, line {line}")
    return "\nBacktrace (metadata-relative locations):" + "".join(frames) if frames else None
