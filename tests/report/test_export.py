import csv
import io
import json
import math

import numpy as np
import openpyxl

from lccmaint.report import export

IDS = ["=A1", "007", "+1", "@SUM(1)", "-2+3", 'a,"b"', "Brücke"]


def test_json_is_strict_and_unrounded():
    stored = export.json_bytes({"never": math.inf, "costs": np.array([0.1 + 0.2, math.nan])})
    assert json.loads(stored) == {"never": None, "costs": [0.30000000000000004, None]}


def test_csv_runs_no_formula_and_keeps_numbers():
    content = export.csv_bytes({"id": IDS, "cost": [-1 / 3] * len(IDS)}).decode("utf-8-sig")
    _, *rows = csv.reader(io.StringIO(content))
    assert [row[0] for row in rows] == ["'=A1", "007", "'+1", "'@SUM(1)", "'-2+3", *IDS[5:]]
    assert float(rows[0][1]) == -1 / 3


def test_xlsx_keeps_text_as_text():
    sheet = openpyxl.load_workbook(io.BytesIO(export.xlsx_bytes({"id": IDS}))).active
    assert [(cell.value, cell.data_type) for (cell,) in sheet.iter_rows(min_row=2)] == [
        (text, "s") for text in IDS
    ]
