from bb.fetch2._schemes import GitSM  # noqa: F401
