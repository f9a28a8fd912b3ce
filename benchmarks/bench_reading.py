"""Reading a workbook against reading the same CSV

Each table has 100,000 simulated rows, and the time covers all checks on them. The register's costs
have a currency format, which has to be looked up for each cell. The target for a workbook is at
most four times the CSV's time. The peer is pandas' `read_excel` with its default engine, which
only loads the cells.
"""

import sys
import time
import zipfile
from collections.abc import Callable
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import openpyxl
import pandas as pd
from measure import call
from scipy import stats

from lccmaint.records.lifetimes import load_records
from lccmaint.records.register import AssetClass, read_register
from lccmaint.records.table import ReadOptions

ROWS, TODAY = 100_000, date(2026, 1, 1)
CLASSES = {name: AssetClass(stats.expon(scale=30), 1e4, 4e4) for name in ("pump", "valve")}


def tables() -> dict[str, pd.DataFrame]:
    generator = np.random.default_rng(1)
    ids, failed = [f"A{number}" for number in range(ROWS)], generator.random(ROWS) < 0.6
    life = 0.1 + 10 * generator.weibull(3, ROWS)
    start = pd.Series(np.datetime64("1985-01-01") + generator.integers(5000, size=ROWS))
    end = (start + pd.to_timedelta((365 * life).round(), "D")).where(failed)
    cost = 1.0 * generator.integers(5000, 20_000, ROWS)
    assets = {"id": ids, "class": generator.choice(list(CLASSES), ROWS), "installed": start}
    return {
        "lives by age": pd.DataFrame({"id": ids, "age": life.round(2), "event": 1 * failed}),
        "lives by date": pd.DataFrame({"id": ids, "installed": start, "failed": end}),
        "register": pd.DataFrame(assets | {"preventive_cost": cost, "failure_cost": 4 * cost}),
    }


def save_workbook(frame: pd.DataFrame, path: Path) -> None:
    """An empty workbook with the styles, and the rows put in as text, which is far quicker."""
    book = openpyxl.Workbook()
    book.active["A1"].number_format, book.active["B1"].number_format = "yyyy-mm-dd", '#,##0 "€"'
    book.save(empty := path.with_name("empty.xlsx"))
    columns = []
    for letter, (name, values) in zip("ABCDE", frame.items(), strict=False):
        text = 't="inlineStr"><is><t>{}</t></is>'
        form = f's="{2 * str(name).endswith("cost")}"><v>{{}}</v>'
        if values.dtype.kind == "M":
            form, values = 's="1"><v>{:.0f}</v>', (values - pd.Timestamp("1899-12-30")).dt.days
        elif values.dtype.kind not in "if":
            form = text
        cells = [text.format(name), *(value == value and form.format(value) for value in values)]
        columns.append([f'<c r="{letter}{n}" {c}</c>' * bool(c) for n, c in enumerate(cells, 1)])
    lines = enumerate(zip(*columns, strict=True), 1)
    rows = "".join(f'<row r="{number}">{"".join(cells)}</row>' for number, cells in lines)
    with zipfile.ZipFile(empty) as source, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as out:
        for name in source.namelist():
            part = source.read(name).decode()
            if name.endswith("sheet1.xml"):
                part = f"{part.partition('<sheetPr')[0]}<sheetData>{rows}</sheetData></worksheet>"
            out.writestr(name, part)


def read(name: str, path: Path) -> Any:
    if name == "register":
        return read_register(path, ReadOptions(), CLASSES, currency="€", as_of=TODAY).age
    return load_records(path, ReadOptions(), as_of=TODAY, yearly=True).sample.lower


def timed(job: Callable[..., Any], *arguments: Any, repeats: int = 2) -> tuple[float, Any]:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = job(*arguments)
        times.append(time.process_time() - start)
    return min(times), result


def run() -> list[str]:
    lines = []
    with TemporaryDirectory() as folder:
        text, book = Path(folder, "table.csv"), Path(folder, "table.xlsx")
        for name, frame in tables().items():
            frame.to_csv(text, index=False)
            save_workbook(frame, book)
            (csv, expected), (xlsx, ages) = timed(read, name, text), timed(read, name, book)
            np.testing.assert_array_equal(ages, expected)
            peer = "" if lines else f"{timed(pd.read_excel, book, repeats=1)[0]:.1f} s"
            lines.append(f"| {name} | {csv:.2f} s | {xlsx:.2f} s | {xlsx / csv:.1f} | {peer} |")
    return lines


def table() -> str:
    head = ["| table | CSV | xlsx | ratio | pandas, xlsx |", "| --- | ---: | ---: | ---: | ---: |"]
    return "\n".join(head + call(Path(sys.executable), "bench_reading", "run"))
