"""The notebooks that `lccmaint init` handed out in the first release still run, unedited."""

import json
import shutil
from pathlib import Path

import pytest
from studies import lccmaint, pdf_text, stored, write

from lccmaint.report.claims import count
from lccmaint.report.export import flatten
from lccmaint.report.formats import is_number
from lccmaint.shipped import FROZEN

# What each gave in that release, with the parameters in its own cell.
RELEASED = json.loads(Path(__file__).with_name("results.json").read_bytes())


def test_each_gives_the_results_and_verdicts_that_it_gave(run_notebook, tmp_path):
    for name, then in RELEASED.items():
        run = run_notebook(FROZEN / "notebooks" / f"{name}.ipynb")
        before, now = flatten(then["results"]), flatten(run.results)
        for key, value in before.items():
            same = pytest.approx(value, rel=1e-6, abs=1e-9) if is_number(value) else value
            assert now[key] == same, (name, key)
        assert list(count(run.claims).values()) == then["verdicts"], name
        # The summary reads the others, as the pipeline would have stored them.
        p, key = run.names["report"].parameters, name[3:]
        study = {"notebook": key, "parameters": p.model_dump(mode="json"), "assumptions": []}
        study |= {"results": run.results, "claims": run.claims}
        write(tmp_path / "reports" / key / "results.json", json.dumps(study))


def test_a_copy_runs_with_own_inputs_and_names_what_it_borrows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(FROZEN / "notebooks" / "01_discounted_replacement.ipynb", "mine.ipynb")
    write("gate.yaml", "notebook: mine.ipynb\npreventive_cost: 9000")
    lccmaint("run", "gate.yaml", "--format", "pdf")
    assert "failure_cost = €100,000" in stored("reports/gate")["results"]["warnings"][0]
    assert "Replace at an age of" in pdf_text("reports/gate/report.pdf")
