"""A key that names a table of observations, alone or with the options for reading it."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from pydantic import model_validator

from lccmaint.errors import InputError
from lccmaint.report.schemas.base import REQUIRED, parameter
from lccmaint.report.schemas.fields import DataFile
from lccmaint.report.schemas.table_options import TableOptions

if TYPE_CHECKING:
    from lccmaint.records.table import Column, Table


class RecordsFile(TableOptions):
    """``usage.csv``, or ``{file: usage.xlsx, sheet: Buses}``."""

    file: DataFile = parameter(REQUIRED, "CSV, TSV or xlsx file")

    @model_validator(mode="before")
    @classmethod
    def _name_alone(cls, value: Any) -> Any:
        return value if isinstance(value, Mapping | cls) else {"file": value}

    def read(self, *columns: "Column") -> "Table":
        """The table. Its columns of ages must be in years."""
        from lccmaint.records.table import read_table

        table = read_table(self.file, columns, self.read_options())
        for name in (column.name for column in columns if column.name.split("_")[-1] == "age"):
            if (unit := table.unit(name)) not in (None, "years"):
                raise InputError(f"{self.file.name}: {name} is in {unit}; give it in years")
        return table
