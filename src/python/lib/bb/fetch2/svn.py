from bb.fetch2._schemes import Svn  # noqa: F401
