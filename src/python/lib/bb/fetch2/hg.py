from bb.fetch2._schemes import Hg  # noqa: F401
