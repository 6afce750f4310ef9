from bb.fetch2._schemes import GCP  # noqa: F401
