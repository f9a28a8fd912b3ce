"""The keys that say how to read a table, and the mark on the methods that read one."""

import dataclasses
import inspect
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeVar

from pydantic import BeforeValidator, Field, SerializerFunctionWrapHandler, model_serializer

from lccmaint.report.schemas.fields import Positive, Text
from lccmaint.report.schemas.keys import Keys, groups_in, parameter

if TYPE_CHECKING:
    from lccmaint.records.account import Account
    from lccmaint.records.table import ReadOptions

Method = TypeVar("Method", bound=Callable[..., Any])
# In a list of cells, YAML's null stands for an empty one.
Cells = Annotated[
    list[Text],
    BeforeValidator(
        lambda cells: [
            "" if cell is None else str(cell).lower() if isinstance(cell, bool) else cell
            for cell in (cells if isinstance(cells, list | tuple) else [cells])
        ]
    ),
]


class TableOptions(Keys):
    """How to read a CSV file or a workbook. Most files need none of these."""

    columns: dict[Text, Text | None] | None = parameter(
        None, "The file's heading for each of our column names; null leaves a column unread"
    )
    sheet: Text | Annotated[list[Text], Field(min_length=1)] | None = parameter(
        None, "Sheet of a workbook, or a list of sheets to read as one table"
    )
    where: dict[Text, Cells] | None = parameter(
        None, "Keep only the rows with these values, as in {site: [north, east]}"
    )
    missing: Cells | None = parameter(None, "Cells that count as empty, such as [N/A, 9999-12-31]")
    skip_incomplete: bool | None = parameter(
        None, "Leave out the rows that lack a needed value, and list them"
    )
    accept: Cells | None = parameter(
        None, "Kinds of caution that you have checked, as the cautions name them"
    )
    encoding: Text | None = parameter(None, "Code page of a text file, such as cp1251")
    delimiter: str | None = parameter(None, "Character between cells, or tab")
    decimal: Literal[".", ","] | None = parameter(None, "Decimal mark")
    date_format: Text | None = parameter(
        None, "day-first, month-first, serial, years, or a pattern such as %d/%m/%y"
    )

    @model_serializer(mode="wrap")
    def _file_first(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        keys = dump(self)
        return {key: keys[key] for key in ("records", "file") if key in keys} | keys

    def in_words(self, currency: str = "") -> str:
        """The file's name. The notes on reading it say what the options did."""
        return next(value.name for _, value in self if isinstance(value, Path))

    def read_options(self) -> "ReadOptions":
        """These keys, as `read_table` takes them."""
        from lccmaint.records.table import ReadOptions

        given = {key: getattr(self, key) for key in TableOptions.model_fields}
        return ReadOptions(**{key: value for key, value in given.items() if value is not None})


class AgeOptions(TableOptions):
    """A table that holds ages."""

    unit: Text | None = parameter(None, "Unit of the ages, such as hours, if no heading names it")
    usage_per_year: Positive | None = parameter(
        None, "Hours, kilometres or cycles that one asset runs in a year"
    )


def reads_data(*keys: str) -> Callable[[Method], Method]:
    """Mark a method of a study, or of a group of keys, that reads data files.

    `lccmaint check` and `run` call it, without arguments, before any kernel starts. It returns
    something with an `account`, a list of such things, or None if there is no file to read.
    `keys` are all the keys that it depends on, so that a sweep over other keys reads once.
    With none named, it depends on the whole group.
    """

    def mark(method: Method) -> Method:
        vars(method)["reads"] = keys
        return method

    return mark


@dataclasses.dataclass(frozen=True)
class DataReader:
    """A marked method, with the group that it belongs to."""

    group: Keys
    method: Callable[..., Any]

    @property
    def keys(self) -> tuple[str, ...]:
        """The keys that the reading depends on, if they were named."""
        return vars(self.method)["reads"]

    def identity(self) -> tuple[Any, str]:
        """What the reading depends on, apart from the content of the files."""
        return self.method, self.group.model_dump_json(include=set(self.keys) or None)

    def accounts(self) -> list["Account"]:
        """Read the files."""
        found = self.method(self.group)
        return [
            each.account
            for each in (found if isinstance(found, list) else [found])
            if each is not None
        ]


def data_readers(study: Keys) -> Iterator[DataReader]:
    """The marked methods of a study and of all its groups, the innermost first."""
    for _, group in groups_in(study):
        members = {k: v for kind in reversed(type(group).__mro__) for k, v in vars(kind).items()}
        for member in members.values():
            if inspect.isfunction(member) and "reads" in vars(member):
                yield DataReader(group, member)
