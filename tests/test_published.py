"""The shipped studies, end to end."""

import os
import re
import runpy
from pathlib import Path

import pytest
from bs4 import BeautifulSoup
from studies import lccmaint, numbers, pdf_text, process, stored, write

from lccmaint.shipped import KEYS, PARAMS, ROOT, notebook_path

COMMITTED = Path(__file__).parent.parent / "reports" / "published"
STUDIES = KEYS[:6]


@pytest.mark.parametrize("key", STUDIES)
def test_a_published_report_is_whole(published, key):
    folder = published / key
    lccmaint("verify", folder)
    assert list(stored(folder))[:5] == ["format", "notebook", "parameters", "results", "claims"]
    assert list(folder.glob("tables/*.csv")) and list(folder.glob("figures/*.svg"))
    index = (published / "index.html").read_text(encoding="utf-8")
    assert f'href="{key}/report.pdf"' in index and f'href="{key}/report.html"' in index
    page = BeautifulSoup((folder / "report.html").read_bytes(), "html.parser")
    assert page.select_one(".answer")
    for formula in page.select("math"):
        formula.decompose()
    assert not re.search(r"\\[a-z]{2}|\*\*|\bnan\b|\{\w+[:}]|Warning:", page.main.get_text(" "))


@pytest.mark.parametrize("key", STUDIES)
def test_a_committed_pdf_has_todays_numbers(published, key):
    """If not, run `make publish`."""
    script = runpy.run_path(str(ROOT / "scripts" / "publish.py"))
    assert script["numbers"](published / key) == stored(COMMITTED, "numbers.json")[key]
    assert stored(published / key, "manifest.json")["title"] in pdf_text(COMMITTED / f"{key}.pdf")


def test_the_summary_can_be_recomputed_from_its_folder_alone(published):
    assert "values recur" in lccmaint("verify", published / "summary", "--rerun").stdout


EXAMPLES = sorted(path.stem for path in (PARAMS / "examples").glob("*.yaml"))


@pytest.mark.parametrize("name", [name for name in EXAMPLES if "sweep" not in name])
def test_an_example_runs(name, tmp_path):
    numbers(PARAMS / "examples" / f"{name}.yaml", "--out", tmp_path)
    results = stored(tmp_path / name)
    assert results["results"]["headline"] and results["answer"] and not results["claims"]
    assert not any("rests on" in text for text in results["results"].get("warnings", ()))
    assert sum(unit["objective"] for unit in results["units"].values()) == 1


def test_plain_papermill_reads_a_parameter_file_as_we_do(tmp_path):
    """papermill's own YAML would make text of 5% and 1e5, and eight of 010."""
    text = "notebook: discounted_replacement\ndiscount_rate: 5%\nfailure_cost: 1e5\nassets: 010"
    write(tmp_path / "in" / "study.yaml", text)
    words = (notebook_path("discounted_replacement"), "out.ipynb", "-f", "in/study.yaml")
    quick = {"LCCMAINT_NUMBERS_ONLY": "1", "JUPYTER_PREFER_ENV_PATH": "1"}
    with process("-m", "papermill", *words, cwd=tmp_path, env=os.environ | quick) as run:
        errors = run.communicate()[1]
    assert run.returncode == 0, errors
    assert "For all 10 assets, the cost is €34,800" in (tmp_path / "out.ipynb").read_text("utf-8")


def test_the_readme_gives_the_summarys_score(published):
    score = "Of the {items} tables, figures and statements that we can test, {items_reproduced} are"
    readme = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    assert score.format(**stored(published / "summary")["results"]["headline"]) in readme
