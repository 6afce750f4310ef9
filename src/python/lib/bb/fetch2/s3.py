from bb.fetch2._schemes import S3  # noqa: F401
