from bb.fetch2._schemes import ClearCase  # noqa: F401
