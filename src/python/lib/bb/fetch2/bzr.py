from bb.fetch2._schemes import Bzr  # noqa: F401
