from bb.fetch2._schemes import Perforce  # noqa: F401
