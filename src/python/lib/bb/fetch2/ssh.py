from bb.fetch2._schemes import SSH  # noqa: F401
