"""What keeps programs, notebooks and report folders of earlier releases working.

``moved.py`` is the table of old module paths. ``notebooks/`` holds the first release's notebooks
without their outputs, and ``published/`` the claims that they make. Neither may be edited.
"""

import importlib
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from lccmaint.compat.moved import MOVED


class OldPaths:
    """An import hook that serves each path in `MOVED` as a view of its new modules."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        if package != "lccmaint" or old not in MOVED:
            return None
        loader: Any = self
        return ModuleSpec(name, loader, is_package=not MOVED[old])

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        for new in reversed(MOVED[module.__name__.partition(".")[2]].split()):
            names = vars(importlib.import_module(f"lccmaint.{new}"))
            vars(module).update({key: item for key, item in names.items() if key[:2] != "__"})
