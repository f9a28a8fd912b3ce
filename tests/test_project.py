"""The project holds together: layers, dependencies, notebooks and their parameter files."""

import ast
import json
import re
import sys
import tomllib
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from studies import contents, lccmaint, process, write

import lccmaint as lm
from lccmaint.pipeline.plan import find_files, plan
from lccmaint.report.blocks import INTERACTIVE
from lccmaint.report.given import assignments
from lccmaint.report.schemas import schema_for
from lccmaint.report.schemas.base import Study
from lccmaint.shipped import KEYS, PACKAGE, PARAMS, notebook_path

ROOT = Path(__file__).parent.parent
LAYERS = ["core", "models", "records", "fitting", "report", "studies", "pipeline", "cli"]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
DECLARED = [
    Requirement(text)
    for group in (PROJECT["dependencies"], *PROJECT["optional-dependencies"].values())
    for text in group
]


def tags(cell):
    return cell["metadata"].get("tags", ())


def imports(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_imports_only_go_down(layer):
    above = LAYERS[LAYERS.index(layer) + 1 :]
    for path in (PACKAGE / layer).rglob("*.py"):
        for package, below, *_ in (f"{name}.".split(".") for name in imports(path)):
            assert package != "lccmaint" or below not in above, path
            # Only showing a result loads pandas or matplotlib, and only when it is asked for.
            if layer in ("core", "models") and path.stem not in ("display", "plotting"):
                assert package in {"lccmaint", "numpy", "scipy", *sys.stdlib_module_names}, path


@pytest.mark.parametrize(
    ("code", "heavy"),
    [
        ("import lccmaint; lccmaint.AgeReplacement", {"pandas", "matplotlib", "IPython"}),
        (
            "from lccmaint.pipeline.plan import *; plan(find_files([]), {})",
            {"pandas", "matplotlib", "IPython", "scipy", "nbformat"},
        ),
    ],
    ids=["the package", "validation"],
)
def test_nothing_heavy_is_loaded_before_it_is_needed(code, heavy):
    with process("-c", f"{code}; import sys; print(*sys.modules)") as run:
        loaded = set(run.communicate()[0].split())
    assert "lccmaint" in loaded and not loaded & heavy


def test_every_public_name_is_documented():
    manual = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "docs").rglob("*.md"))
    for name in lm.__all__:
        assert getattr(lm, name).__doc__ and re.search(rf"\b{name}\b", manual), name


def test_conda_gets_the_same_dependencies():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_bytes())["dependencies"]
    renamed = [text.replace("jupyter_client", "jupyter-client") for text in conda + pip["pip"]]
    assert renamed[:2] == [f"python{PROJECT['requires-python']}", "pip"]
    assert renamed[-1] == "--editable ."
    assert sorted(map(str, map(Requirement, renamed[2:-1]))) == sorted(map(str, DECLARED))


def test_the_lock_file_pins_each_dependency_and_names_no_host():
    lines = (ROOT / "requirements.lock").read_text(encoding="utf-8").splitlines()
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+( ; [^/]+)?", line) for line in lines)
    for wanted in DECLARED:
        name = canonicalize_name(wanted.name)
        pinned = [
            line.split()[0].partition("==")[2] for line in lines if line.startswith(f"{name}==")
        ]
        assert pinned and all(version in wanted.specifier for version in pinned), name


@pytest.mark.parametrize("key", KEYS)
def test_a_notebook_has_its_outputs_stored(key):
    """nbval passes a cell that was never run, whatever it gives."""
    cells = json.loads(notebook_path(key).read_bytes())["cells"]
    code = [cell for cell in cells if cell["cell_type"] == "code"]
    code = [cell for cell in code if cell["source"] and INTERACTIVE not in tags(cell)]
    assert [cell["execution_count"] for cell in code] == list(range(1, len(code) + 1))
    assert not any("nbval" in json.dumps([c["source"], c["metadata"]]).lower() for c in code)
    outputs = [output for cell in code for output in cell["outputs"]]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert not [each for each in outputs if "ename" in each or each.get("name") == "stderr"]


@pytest.mark.parametrize("key", KEYS)
def test_the_parameters_cell_shows_the_schemas_defaults(key):
    cells = json.loads(notebook_path(key).read_bytes())["cells"]
    (cell,) = (cell for cell in cells if "parameters" in cell["metadata"].get("tags", ()))
    shown = {k: ast.literal_eval(v) for k, v in assignments("".join(cell["source"])).items()}
    schema = schema_for(key)
    assert shown.keys() == schema.model_fields.keys() - (
        Study.model_fields.keys() - {"title", "currency"}
    )
    read = schema.read(shown)
    assert schema.has_required_keys() or read == schema.read({})


def test_the_published_files_hold_the_papers_inputs():
    jobs = plan(find_files([PARAMS / "published"]), {}).jobs
    assert [job.name for job in jobs] == [job.notebook for job in jobs] == list(KEYS[:6])
    for job in jobs:
        assert job.parameters == schema_for(job.notebook).read({}).model_dump(mode="json")


def test_init_gives_a_working_folder_and_overwrites_nothing(tmp_path):
    write(tmp_path / "params" / "published" / "fleet.yaml", "notebook: fleet")
    result = lccmaint("init", tmp_path)
    assert "fleet.yaml is there already" in result.stderr
    files = contents(tmp_path)
    assert files["params/published/fleet.yaml"] == b"notebook: fleet"
    assert sum(name.startswith("notebooks/") for name in files) == len(KEYS)
    assert plan(find_files([tmp_path / "params" / "examples"]), {}).jobs
