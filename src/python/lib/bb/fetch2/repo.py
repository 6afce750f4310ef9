from bb.fetch2._schemes import Repo  # noqa: F401
