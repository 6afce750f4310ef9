"""Keeps bytecode for modules in read-only folders, such as a shared layer, in the user's cache folder.

`sys.pycache_prefix` would do that too, but it also hides the bytecode that came with the standard library.
"""

import os
import sys

# These are loaded already, while `importlib.machinery` would cost each process an import.
from _frozen_importlib_external import (  # pyright: ignore[reportMissingImports]
    EXTENSION_SUFFIXES,
    ExtensionFileLoader,
    FileFinder,
    SourceFileLoader,
    SourcelessFileLoader,
)


def install(cache: str) -> None:
    """Takes effect for the folders that nothing has been imported from yet. `cache` must be the user's own."""

    class Loader(SourceFileLoader):
        def get_data(self, path: str) -> bytes:
            spare = cache + path
            return super().get_data(spare if path.endswith(".pyc") and os.access(spare, os.R_OK) else path)

        def set_data(self, path: str, data: object, *, _mode: int = 0o666) -> None:
            folder = os.path.dirname(path)
            writable = os.access(folder if os.path.isdir(folder) else os.path.dirname(folder), os.W_OK)
            in_place = writable and not os.path.exists(cache + path)
            super().set_data(path if in_place else cache + path, data, _mode=_mode)  # pyright: ignore[reportArgumentType]

    loaders = (ExtensionFileLoader, EXTENSION_SUFFIXES), (Loader, [".py"]), (SourcelessFileLoader, [".pyc"])
    sys.path_hooks.insert(0, FileFinder.path_hook(*loaders))
