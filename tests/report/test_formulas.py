"""A formula's text must mean, in a spreadsheet, what its value says."""

import math
import operator

import numpy as np
import openpyxl
import pytest
from spreadsheets import convert

from lccmaint.report import formulas
from lccmaint.report.formulas import IF, literal
from lccmaint.report.xlsx import Cell, Grid, letters, sheet_name, workbook_bytes

BINARY = [operator.add, operator.sub, operator.mul, operator.truediv, operator.pow, formulas.MOD]
UNARY = [operator.neg, formulas.ABS, formulas.INT, lambda x: formulas.LN(1 + formulas.ABS(x))]


def random_formula(random, depth):
    if not depth:
        return literal(random.choice([-3, -2, 2, 3, 0.5, 1.25]))
    one, other = (random_formula(random, random.integers(depth)) for _ in range(2))
    kind = random.integers(len(BINARY) + len(UNARY) + 1)
    if kind < len(BINARY):
        return BINARY[kind](np.float64(one.value) if random.random() < 0.2 else one, other)
    if kind == len(BINARY):
        return IF(one - 0.1 < other, one, -other)
    return UNARY[kind - len(BINARY) - 1](one)


def test_libreoffice_gives_random_formulas_their_values(tmp_path):
    random = np.random.default_rng(1)
    made = [random_formula(random, 4) for _ in range(300)]
    made = [each for each in made if math.isfinite(each.value)]
    made.append(IF(literal('a"{0}') == 'a"{0}', "=1", "no"))
    rows = [[Cell(None, formula=each.text())] for each in made]
    (tmp_path / "a.xlsx").write_bytes(workbook_bytes([Grid("Sheet", rows, [10])]))
    convert([tmp_path / "a.xlsx"], "xlsx", tmp_path / "out")
    sheet = openpyxl.load_workbook(tmp_path / "out" / "a.xlsx", data_only=True).active
    assert len(made) > 250
    for each, (value,) in zip(made, sheet.values, strict=True):
        assert value == each.value or math.isclose(value, each.value, abs_tol=1e-12), each.text()


def test_python_cannot_branch_on_a_formula():
    with pytest.raises(TypeError, match="use IF"):
        max(literal(1), literal(2))


def test_names_of_columns_and_sheets():
    assert [letters(n) for n in (0, 25, 26, 701, 702)] == ["A", "Z", "AA", "ZZ", "AAA"]
    assert sheet_name("A/B: 'x'?", []) == "A B x"
    assert sheet_name("inputs", ["Inputs"]) == "inputs (2)"
    assert len(sheet_name("x" * 40, ["x" * 31])) <= 31 and sheet_name("[]", []) == "(2)"
