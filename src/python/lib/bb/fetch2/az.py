from bb.fetch2._schemes import Az  # noqa: F401
