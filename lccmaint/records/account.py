"""The account that every reading of a file gives of itself."""

import warnings
from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lccmaint.records.headings import legible


class DataWarning(UserWarning):
    """A doubt about a data file that could change the result.

    `read_records` warns of each. To refuse such files, make the warning an error.

    Examples
    --------
    >>> import pathlib, tempfile, warnings
    >>> import lccmaint as lm
    >>> with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(record=True) as seen:
    ...     warnings.simplefilter("always", lm.DataWarning)
    ...     path = pathlib.Path(folder, "lives.csv")
    ...     _ = path.write_text("age\\n5\\n6\\n8\\n9\\n28\\n")
    ...     ages = lm.read_records(path).time.tolist()
    >>> ages, "equals the sum" in str(seen[0].message)
    ([5.0, 6.0, 8.0, 9.0], True)
    """


class ColumnRead(NamedTuple):
    """A column that was used: our name, the file's heading, and its unit and range in words."""

    name: str
    heading: str
    summary: str

    @classmethod
    def of(cls, name: str, heading: str, values: Any, unit: str) -> "ColumnRead":
        """From the column's text, numbers or dates."""
        filled = values[values != "" if values.dtype == object else ~pd.isna(values)]
        if not filled.size:
            return cls(name, legible(heading, 60), "nothing")
        if values.dtype != object:
            ends = dict.fromkeys(map(cls.shown, (filled.min(), filled.max())))
            summary = f"{' to '.join(ends)} {unit}"
        elif len(set(filled[:1000])) <= min(6, max(filled.size - 1, 1)):
            counts = Counter(filled.tolist()).most_common(7)
            summary = ", ".join(f"{cls.shown(text)} ({n:,})" for text, n in counts[:6])
            summary += ", …" * (len(counts) > 6)
        else:
            summary = "text"
        empty = f"; {values.size - filled.size:,} empty" * (filled.size < values.size)
        return cls(name, legible(heading, 60), summary.strip() + empty)

    @staticmethod
    def shown(value: Any) -> str:
        """One value as it was understood."""
        if isinstance(value, str):
            return legible(value, 30)
        if pd.isna(value):
            return ""
        return str(value)[:10] if isinstance(value, np.datetime64) else f"{value:,.10g}"


class Doubt(NamedTuple):
    """Something found that could change the answer, with what to do about it."""

    kind: str
    finding: str
    advice: str

    def in_words(self) -> str:
        accept = f"If the reading is right, set `accept: [{self.kind}]`." * bool(self.kind)
        return " ".join(filter(None, (f"{self.finding}.", self.advice, accept)))


class LeftOut(NamedTuple):
    """A row that was not used. `sheet` is empty for a text file."""

    sheet: str
    row: int
    reason: str
    content: str


@dataclass(frozen=True)
class Account:
    """What was read from a file, what was left out, and what is in doubt.

    Attributes
    ----------
    file : str
        The file's name.
    rows : int
        The number of rows used.
    notes : list of str
        What was read, assumed and left out, in sentences.
    cautions : list of str
        Doubts that could change the answer. Each names the file and the option that resolves it.
    columns : list of ColumnRead
        The columns used.
    first_rows : list of list of str
        The first rows of those columns, as they were understood.
    left_out : list of LeftOut
        Every row that is not empty and was not used, with the reason.
    """

    file: str
    rows: int
    notes: list[str]
    cautions: list[str]
    columns: list[ColumnRead]
    first_rows: list[list[str]]
    left_out: list[LeftOut]


def warn(account: Account) -> None:
    """Give each caution as a `DataWarning` to the caller of a public reader."""
    for caution in account.cautions:
        warnings.warn(caution, DataWarning, stacklevel=3)


class Accounted:
    """What was made from a `table`, and shares its account."""

    table: Any

    @property
    def account(self) -> Account:
        """What was read, what was left out, and what is in doubt."""
        return self.table.account
