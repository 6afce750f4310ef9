from bb.fetch2._schemes import Osc  # noqa: F401
