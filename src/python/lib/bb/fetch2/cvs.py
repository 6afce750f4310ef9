from bb.fetch2._schemes import Cvs  # noqa: F401
