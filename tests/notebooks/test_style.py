"""Every notebook reads as a lesson: small cells, public names, exercises and a slider."""

import ast
import json
import re
import statistics

import pytest

from lccmaint.report.blocks import EXERCISE, INTERACTIVE, SOLUTION
from lccmaint.report.schemas import schema_for
from lccmaint.shipped import KEYS, PAPERS, notebook_path, study_folder

pytestmark = pytest.mark.parametrize("key", KEYS)
STACK = {"numpy", "scipy", "pandas", "matplotlib"}


def cells(key, kind="code", tag=None):
    found = json.loads(notebook_path(key).read_bytes())["cells"]
    return [
        cell | {"source": "".join(cell["source"]), "tags": cell["metadata"].get("tags", [])}
        for cell in found
        if cell["cell_type"] == kind and (not tag or tag in cell["metadata"].get("tags", []))
    ]


def method(key):
    return [cell["source"] for cell in cells(key) if "parameters" not in cell["tags"]]


def test_cells_are_a_few_lines(key):
    sizes = [len(source.splitlines()) for source in method(key) if source]
    assert statistics.median(sizes) <= 5 and max(sizes) <= 15


def test_cells_import_only_the_package_their_study_and_the_scientific_stack(key):
    own = f"lccmaint.studies.{key}"
    for node in ast.walk(ast.parse("\n".join(method(key)))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            for name in (f"{getattr(node, 'module', '')}.{x.name}".strip(".") for x in node.names):
                assert name.split(".")[0] in STACK or name in ("lccmaint", own) or own + "." in name


def test_no_cell_assigns_to_a_parameter(key):
    """That would mark all later results as out of date."""
    statements = ast.parse("\n".join(method(key))).body
    nodes = [node for each in statements if not hasattr(each, "name") for node in ast.walk(each)]
    stored = {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
    assert not stored & schema_for(key).model_fields.keys()


def test_the_answer_is_stored_near_the_top(key):
    outputs = [output["data"] for cell in cells(key)[:4] for output in cell["outputs"]]
    assert any("**" in "".join(data.get("text/markdown", "")) for data in outputs)
    assert any("image/png" in data for data in outputs)


def test_each_exercise_has_an_empty_cell_and_a_folded_solution(key):
    solutions = cells(key, tag=SOLUTION)
    assert 2 <= len(solutions) == sum(not cell["source"] for cell in cells(key, tag=EXERCISE))
    assert all(cell["metadata"]["jupyter"]["source_hidden"] for cell in solutions)


def test_a_papers_notebook_has_one_slider(key):
    assert key not in PAPERS or len(cells(key, tag=INTERACTIVE)) == 1


def test_a_study_presents_results_and_solves_nothing(key):
    for path in study_folder(key).glob("*.py"):
        assert not re.search(r"\.optimum\(|\blm\.", path.read_text(encoding="utf-8")), path
