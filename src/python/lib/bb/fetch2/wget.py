from bb.fetch2._schemes import Wget  # noqa: F401
