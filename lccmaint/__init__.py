"""When to inspect, overhaul or replace an asset, and what it costs.

The public names are listed in ``__init__.pyi``. Each loads on first use, so that the command
line can check a parameter file without waiting for SciPy.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
__version__ = "0.1.0"
