from bb.fetch2._schemes import GitANNEX  # noqa: F401
