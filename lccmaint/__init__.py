"""When to inspect, overhaul or replace an asset, and what it costs.

The public names are listed in ``__init__.pyi``. Each loads on first use, so that the command
line can check a parameter file without waiting for SciPy.
"""

import sys

import lazy_loader

from lccmaint.compat import OldPaths

# First, so that a file left behind by an upgrade cannot answer to an old path.
sys.meta_path.insert(0, OldPaths())

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
__version__ = "0.2.0"
