"""`new` and `init`: a first file that runs, and that does not pass examples off as the user's."""

import json
import re
from pathlib import Path

import pytest
from studies import lccmaint, numbers, stored, write

from lccmaint.pipeline.plan import plan
from lccmaint.shipped import KEYS, PAPERS, STUDIES


def planned(file):
    return plan([Path(file)], {}).jobs


def test_the_studies_are_listed_by_their_question():
    listing = lccmaint("new").stdout
    assert all(key in listing and study.question in listing for key, study in STUDIES.items())
    assert "did you mean fleet?" in lccmaint("new", "flet", status=2).stderr


@pytest.mark.parametrize("key", KEYS)
def test_each_file_is_valid_and_its_examples_are_no_own_inputs(key):
    lccmaint("new", key, "here/study")
    *before, job = planned("here/study.yaml")
    assert job.notebook == key
    assert [each.name for each in before] == list(PAPERS) * (key == "summary")
    assert ("example values" in job.borrowed) == (STUDIES[key].number > 6)
    lccmaint("check", "here/study.yaml")


@pytest.mark.parametrize("key", PAPERS)
def test_the_commented_defaults_are_the_defaults(key):
    lccmaint("new", key, "study.yaml")
    before = planned("study.yaml")[0].parameters
    blocks = Path("study.yaml").read_text(encoding="utf-8").split("\n\n")
    kept = (block for block in blocks if "example:\n" not in block)
    write("study.yaml", re.sub(r"(?m)^# ", "", "\n".join(kept)))
    assert planned("study.yaml")[0].parameters == before


def test_the_caution_names_what_is_left_of_the_example():
    lccmaint("new", "asset_study", "s.yaml")
    text = Path("s.yaml").read_text(encoding="utf-8")
    write("s.yaml", text := re.sub(r"(?m)^failure_cost: \d+", "failure_cost: 50500", text))
    message = numbers("s.yaml", "--strict", status=2).stderr
    assert "preventive_cost = " in message and "records = " in message
    assert "failure_cost" not in message
    assert "Caution: The answer rests on example values" in numbers("s.yaml", "--set=seed=2").stdout
    assert "example values" in stored("reports/s")["results"]["warnings"][0]
    assert planned("reports/s/inputs/s.yaml")[0].cautions == planned("s.yaml")[0].cautions
    write("s.yaml", re.sub(r"(?m)^example_values: .*", "example_values: [failure_cost]", text))
    assert not planned("s.yaml")[0].borrowed


def test_nothing_is_overwritten():
    write("asset_study.yaml", "mine")
    write("pump_lives.csv", "mine")
    assert "exists already" in lccmaint("new", "asset_study", status=2).stderr
    assert "pump_lives_2.csv" in lccmaint("new", "7", "other").stdout
    assert "pump_lives_2.csv" in planned("other.yaml")[0].inputs
    assert Path("asset_study.yaml").read_text() == Path("pump_lives.csv").read_text() == "mine"


def test_a_data_file_is_answered_with_what_to_do():
    assert "`lccmaint new asset_study`" in lccmaint("run", "records.xlsx", status=2).stderr


def test_a_students_copy_has_the_exercises_without_their_solutions():
    def tags(folder):
        notebook = json.loads(next(Path(folder, "notebooks").glob("01_*")).read_bytes())
        return [set(cell["metadata"].get("tags", ())) for cell in notebook["cells"]]

    lccmaint("init", "teacher")
    lccmaint("init", ".", "--student")
    assert (
        tags(".") == [each for each in tags("teacher") if "solution" not in each] != tags("teacher")
    )
    assert any("exercise" in each for each in tags("."))
    assert plan([Path("params/published/discounted_replacement.yaml")], {}).notes == []
    assert "`notebooks/01_discounted_replacement.ipynb`" in Path("README.md").read_text("utf-8")
