"""Helpers for layers. Every parse imports this, so costly standard modules are imported where they are used."""

from __future__ import annotations

import importlib
from typing import Any

from ._dependencies import explode_dep_versions, explode_dep_versions2, explode_deps, join_deps
from ._digests import goh1_file, md5_file, sha1_file, sha256_file, sha384_file, sha512_file
from ._edit import edit_metadata, edit_metadata_file
from ._environment import (
    approved_variables,
    build_environment,
    check_system_locale,
    clean_environment,
    empty_environment,
    environment,
    export_proxies,
    filter_environment,
    preserved_envvars,
    preserved_envvars_exported,
)
from ._files import (
    _check_unsafe_delete_path,
    is_path_on_nfs,
    mkdirhier,
    mkstemp,
    path_is_descendant,
    prunedir,
    remove,
    to_filemode,
    umask,
    which,
)
from ._layers import edit_bblayers_conf, get_collection_res, get_file_layer
from ._locks import fileslocked, lock_timeout, lock_timeout_nocheck, lockfile, sigmask, unlockfile, valid_signals
from ._python import (
    LogCatcher,
    exec_flat_python_func,
    load_plugins,
    logger,
    multiprocessingpool,
    process_profilelog,
    profile_function,
    python_extensions,
)
from ._system import (
    IOPRIO_CLASS_SHIFT,
    IOPRIO_WHO_PROCESS,
    PR_SET_PDEATHSIG,
    PrCtlError,
    cpu_count,
    disable_network,
    enable_loopback_networking,
    ioprio_set,
    is_local_uid,
    nonblockingfd,
    set_process_name,
    signal_on_parent_exit,
)
from ._transfer import break_hardlinks, copyfile, movefile, rename
from ._values import contains, contains_any, filter, filter_string, get_referenced_vars, prune_suffix, to_boolean
from ._versions import (
    VersionStringException,
    explode_version,
    is_semver,
    split_version,
    vercmp,
    vercmp_part,
    vercmp_string,
    vercmp_string_op,
)

# These modules are attributes of BitBake's bb.utils, and layers write such things as `bb.utils.os.path.join`.
_MODULES = (
    "bb collections copy ctypes errno fcntl fnmatch glob itertools locale logging os random re shutil signal socket "
    "stat string struct subprocess sys tempfile time traceback"
)
_CODE = "get_context set_context clean_context better_compile better_exec better_eval simple_exec _context"
_BORROWED = {
    **dict.fromkeys(_CODE.split(), "bb._code"),
    "multiprocessing": "bb",
    "getstatusoutput": "subprocess",
    "contextmanager": "contextlib",
    "cdll": "ctypes",
}


def __getattr__(name: str) -> Any:
    if name in _BORROWED:
        value = getattr(importlib.import_module(_BORROWED[name]), name)
    elif name in _MODULES.split():
        value = importlib.import_module(name)
    else:
        raise AttributeError(f"bunbake does not provide bb.utils.{name}")
    globals()[name] = value
    return value
