from bb.fetch2._schemes import GoMod, GoModGit  # noqa: F401
