"""The tables that the cash-flow models return."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from lccmaint.core.display import Table


@dataclass(frozen=True, eq=False)
class Columns(Table):
    """A table whose columns are looked up by name, as in ``table["year"]``."""

    columns: Mapping[str, Any]

    def __getitem__(self, name: str) -> Any:
        return self.columns[name]

    def _columns(self) -> dict[str, Any]:
        return dict(self.columns)
