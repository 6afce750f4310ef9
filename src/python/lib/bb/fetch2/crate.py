from bb.fetch2._schemes import Crate  # noqa: F401
