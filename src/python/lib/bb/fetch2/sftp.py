from bb.fetch2._schemes import SFTP  # noqa: F401
