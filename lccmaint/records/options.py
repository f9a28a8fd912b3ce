"""The options that say how to read a table."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from lccmaint.errors import InputError

# The kinds of caution, by the names that `accept` takes.
DOUBTS = (
    "costs", "currency", "dates", "groups", "history", "incomplete", "layout", "outliers",
    "sheets", "status", "totals", "unit", "where",
)  # fmt: skip


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file. Most files need none of these.

    Parameters
    ----------
    columns : mapping
        Our names for columns, each with the file's heading, or None to leave it unread.
    sheet : str or list of str
        The sheet of a workbook, or several to read as one table.
    encoding, delimiter, decimal, date_format : str
        How the file writes text, cells, numbers and dates, where it does not show that itself.
    where : mapping
        Keep only the rows that have this value, or one of these values, under each heading.
    missing : list
        Cells that count as empty.
    skip_incomplete : bool
        Leave out the rows that lack a needed value, and list them.
    accept : list of str
        The kinds of caution that you have checked. They become notes.
    """

    columns: Mapping[str, str | None] = field(default_factory=dict)
    sheet: Any = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    date_format: str | None = None
    where: Mapping[str, Any] = field(default_factory=dict)
    missing: Any = ()
    skip_incomplete: bool = False
    accept: Any = ()

    def __post_init__(self) -> None:
        for name in ("columns", "where"):
            if getattr(self, name) is None:
                object.__setattr__(self, name, {})
            if not isinstance(getattr(self, name), Mapping):
                raise InputError(f"`{name}` must be a mapping, such as {{name: value}}.")
        if self.decimal not in (None, ".", ","):
            raise InputError(f'`decimal` must be "." or ",", not {self.decimal!r}.')
        form, named = self.date_format, (None, "day-first", "month-first", "serial", "years")
        if form not in named and "%" not in str(form):
            raise InputError(
                "`date_format` must be day-first, month-first, serial, years or a pattern such as "
                f'"%d/%m/%y", not {form!r}.'
            )
        if unknown := [kind for kind in listed(self.accept) if kind and kind not in DOUBTS]:
            raise InputError(f"`accept` takes {', '.join(DOUBTS)}; got {unknown[0]!r}.")


def listed(value: Any) -> list[str]:
    """An option's one value or several, as the texts of cells. None is an empty cell."""
    values = [value] if isinstance(value, str | date) or not hasattr(value, "__iter__") else value
    return ["" if each is None else str(each).strip() for each in values]
