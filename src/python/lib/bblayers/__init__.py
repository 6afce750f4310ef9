"""What layers' plugins for bitbake-layers build on. The built-in subcommands are in src/cli/layers."""

import pkgutil

# Layers have a lib/bblayers of their own, and import their modules from it.
__path__ = pkgutil.extend_path(__path__, __name__)  # noqa: F821
