"""Compressed files, opened as `gzip.open` opens its own."""

from . import lz4, zstd
