"""The sheets of an .xlsx, .xlsb, .xls or .ods workbook.

python-calamine reads the values. It shows an error such as #N/A as an empty cell and gives no
number formats, so `markup` reads those from the file itself.
"""

import io
import re
import zipfile
from collections.abc import Collection
from datetime import date, time, timedelta
from functools import partial
from typing import Any

import python_calamine as calamine

from lccmaint.errors import InputError
from lccmaint.records import files, markup
from lccmaint.records.cells import DAY_ZERO, Cell
from lccmaint.records.files import Grid


def open_sheets(name: str, data: bytes, wanted: Collection[str]) -> list[Grid]:
    """Every worksheet. One that is too large is an error, unless only others are `wanted`."""
    try:
        if data.startswith(b"PK"):
            archive = zipfile.ZipFile(io.BytesIO(data))
            _limit_unpacked(name, sum(item.file_size for item in archive.infolist()))
            found = markup.of_archive(archive)
        elif "EncryptedPackage".encode("utf-16-le") in data:
            raise calamine.PasswordError
        else:
            found = markup.of_xls(data)
        for extra in found if b"content.xml" in data else ():  # all read at once
            if extra.height * extra.width > files.MAX_CELLS:
                raise _too_wide(name, extra)
        book, grids = calamine.load_workbook(io.BytesIO(data)), []
        for sheet, extra in zip(book.sheets_metadata, found, strict=True):
            if sheet.typ != calamine.SheetTypeEnum.WorkSheet:
                continue
            hidden = sheet.visible != calamine.SheetVisibleEnum.Visible
            needed = sheet.name.strip().casefold() in wanted if wanted else not hidden
            if extra.height * extra.width <= files.MAX_CELLS:
                grids.append(_grid(book.get_sheet_by_name(sheet.name), extra, hidden))
            elif needed:
                raise _too_wide(f"{name}, sheet {sheet.name!r}", extra)
            else:
                grids.append(Grid("", [["too large"]], partial(iter, ()), sheet=sheet.name))
        return grids
    except calamine.PasswordError:
        raise InputError(f"{name} is locked with a password. Save it without one.") from None
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # of zip, XML or calamine, whose panics are no Exception
        raise files.damaged(name) from error


def _too_wide(where: str, extra: markup.Markup) -> InputError:
    return InputError(
        f"{where} spans {extra.height:,} rows and {extra.width:,} columns, and the limit is "
        f"{files.MAX_CELLS:,} cells. Delete any stray cell far from the table, or save it as CSV."
    )


def _limit_unpacked(name: str, size: int) -> None:
    if size > files.MAX_UNPACKED_BYTES:
        raise InputError(
            f"{name} unpacks to {size / 1e6:,.0f} MB, and the limit is "
            f"{files.MAX_UNPACKED_BYTES / 1e6:,.0f} MB. Save the one sheet as CSV."
        )


def _grid(sheet: Any, extra: markup.Markup, hidden: bool) -> Grid:
    rows = sheet.to_python(skip_empty_area=False)

    def at(row: int, column: int) -> Any:
        return rows[row][column] if row < len(rows) and column < len(rows[row]) else ""

    for (row, column), text in extra.errors.items():
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = text
    for (row, column), days in extra.negative.items():
        if isinstance(at(row, column), time):  # calamine drops the day of a date before 1900
            rows[row][column] = DAY_ZERO + timedelta(max(days, -600_000))
    marks = {}
    for (column, mark), numbers in extra.marks.items():
        numbers = [row for row in numbers if type(at(row, column)) in (int, float)]
        if mark.strip("0"):
            marks[column, mark] = numbers
            continue
        for row in numbers:  # as it is shown: the id 007 may be 7 in the format 000
            if isinstance(whole := _cell(rows[row][column]), str):
                rows[row][column] = whole.zfill(len(mark))
    return Grid(
        f"sheet {sheet.name!r} of a workbook",
        [list(map(_cell, row)) for row in rows[: files.HEAD_ROWS]],
        partial(iter, rows),
        sheet=sheet.name,
        hidden=hidden,
        tidy=_cell,
        merged=sheet.merged_cell_ranges or extra.merged,
        marks=marks,
    )


def _cell(value: Any) -> Cell:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e18 else value
    if isinstance(value, str):
        if value.startswith("PT") and (span := re.fullmatch(r"PT(\d+)H(\d\d)M(\d\d)S", value)):
            return _cell(timedelta(seconds=3600 * int(span[1]) + 60 * int(span[2]) + int(span[3])))
        return value.strip()
    if isinstance(value, date):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, timedelta):
        return f"{value / timedelta(hours=1):.4f} hours"
    return DAY_ZERO.date().isoformat() if value == time.min else str(value).lower()
