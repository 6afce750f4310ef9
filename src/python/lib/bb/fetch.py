"""`bb.fetch` is another name for `bb.fetch2`."""

import sys
from importlib import import_module

sys.modules[__name__] = import_module("bb.fetch2")
