"""Signature handlers. A layer adds its own by deriving from these and storing the class in this module."""

from __future__ import annotations

from typing import Any

import bb
import bb.parse

from ._basic import SignatureGeneratorBasic, SignatureGeneratorBasicHash, build_pnid
from ._files import compare_sigfiles, dump_sigfile
from ._noop import SignatureGenerator
from ._sigdata import calc_basehash, calc_taskhash, clean_checksum_file_path
from ._unihash import SignatureGeneratorUniHashMixIn

__all__ = [
    "SignatureGenerator",
    "SignatureGeneratorBasic",
    "SignatureGeneratorBasicHash",
    "SignatureGeneratorTestEquivHash",
    "SignatureGeneratorUniHashMixIn",
    "build_pnid",
    "calc_basehash",
    "calc_taskhash",
    "clean_checksum_file_path",
    "compare_sigfiles",
    "dump_sigfile",
    "dump_this_task",
    "init",
]


class SignatureGeneratorTestEquivHash(SignatureGeneratorUniHashMixIn, SignatureGeneratorBasicHash):
    """Hash equivalence without OE-Core. The metadata defines `sstate_output_hash`."""

    name = "TestEquivHash"

    def init_rundepcheck(self, data: Any) -> None:
        super().init_rundepcheck(data)
        self.max_parallel = 1
        self.method = "sstate_output_hash"
        self.server = data.getVar("BB_HASHSERVE")


def init(d: Any) -> SignatureGenerator:
    """Makes the handler that BB_SIGNATURE_HANDLER names."""
    handlers: dict[str, type[SignatureGenerator]] = {}
    for member in list(globals().values()):
        if isinstance(member, type) and issubclass(member, SignatureGenerator):
            handlers.setdefault(member.name, member)
    wanted = d.getVar("BB_SIGNATURE_HANDLER") or "noop"
    if wanted not in handlers:
        bb.error(f"BB_SIGNATURE_HANDLER is '{wanted}', which is none of {', '.join(handlers)}; using 'noop'")
    return handlers.get(wanted, SignatureGenerator)(d)


def dump_this_task(outfile: str, d: Any) -> None:
    """Writes the signature of the running task to `outfile`."""
    handler = bb.parse.siggen
    variant = d.getVar("BB_FILENAME")
    task = f"do_{d.getVar('BB_CURRENTTASK')}"
    handler.dump_sigtask(variant, task, outfile, f"customfile:{handler.stampfile_base(variant)}")
