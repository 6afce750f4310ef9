from bb.fetch2._schemes import Local  # noqa: F401
