"""The account that every reading of a file gives of itself."""

from dataclasses import dataclass
from typing import NamedTuple


class DataWarning(UserWarning):
    """A doubt about a data file that could change the result."""


class ColumnRead(NamedTuple):
    """A column that was used: our name, the file's heading, and its unit and range in words."""

    name: str
    heading: str
    summary: str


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
