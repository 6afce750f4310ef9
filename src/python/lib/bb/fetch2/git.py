from bb.fetch2._schemes import Git  # noqa: F401
