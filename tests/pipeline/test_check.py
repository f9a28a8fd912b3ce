"""`lccmaint check`, and the same reading before a run. Each case's advice is followed."""

import re
import shutil
from pathlib import Path

import pytest
import yaml
from pytest import approx
from studies import lccmaint, write

from lccmaint.errors import InputError
from lccmaint.pipeline import check
from lccmaint.pipeline.plan import find_files, plan
from lccmaint.records import table
from lccmaint.report import yamlfile
from lccmaint.report.schemas import schema_for
from lccmaint.report.schemas.fields import find_file
from lccmaint.shipped import FROZEN, PARAMS

CASES = Path(__file__).parent.parent / "cases" / "files"
HEAD = "notebook: asset_study\npreventive_cost: 12000\nfailure_cost: 48000\n"
CYLINDER = "notebook: discounted_replacement\n"


def job_of(file):
    return plan([Path(file)], {}).jobs[0]


def said(file):
    """The cautions on a study's files, or the reason why they are refused."""
    try:
        return check.examine(job_of(file))
    except InputError as error:
        return [str(error)]


def study_of(file):
    values = yamlfile.load(Path(file).read_text(encoding="utf-8"))
    schema = schema_for(values.pop("notebook"))
    return schema.read(values, lambda name: find_file(name, Path(file).parent))


def followed(case, *choices):
    """The case, once the n-th option of each of its messages has been added."""
    shutil.copytree(CASES / case, "case")
    file = Path("case", "study.yaml")
    for choice in choices:
        values = yaml.safe_load(file.read_bytes())
        option = yaml.safe_load(re.findall(r"`(\w+: [^`]+)`", said(file)[0])[choice])
        key = "lifetime" if "lifetime" in values else "asset_register"
        group = {"file": values[key]} if isinstance(values[key], str) else values[key]
        for name, value in option.items():
            place = values if name == "currency" else group
            place[name] = place.get(name, {}) | value if isinstance(value, dict) else value
        write(file, yaml.safe_dump(values | {key: group}, allow_unicode=True))
    assert said(file) == []
    return study_of(file)


def fitted(study):
    return list(study.lifetime.fit().parameters.values())


@pytest.mark.parametrize(
    ("case", "choices"),
    [
        ("note-under-table", ()),
        ("merged-cells", ()),
        ("age-unit-missed", ()),
        ("second-sheet-dropped", (0,)),
        ("running-placeholder", (0,)),
        ("flag-inverted", (0,)),
        ("year-in-date-cell", (1,)),
        ("year-only-early-failure", (0,)),
    ],
)
def test_cases_that_give_the_tidy_records(case, choices):
    # Some of them hold rounded ages, or only the year of one date.
    assert fitted(followed(case, *choices)) == approx(
        fitted(study_of(CASES / "clean/study.yaml")), rel=0.01
    )


@pytest.mark.parametrize(
    ("case", "choices", "weibull"),
    [
        ("no-header", (1,), [2.2496, 24.7871]),
        ("no-row-filter", (0,), [4.194, 5.991]),
        ("open-interval-marks", (), [2.9986, 6.9279]),
        ("file-type-message", (), [4.6730, 11.7804]),
        ("censor-column-message", (0,), [2.5199, 6.8859]),
    ],
)
def test_cases_with_a_known_fit(case, choices, weibull):
    assert fitted(followed(case, *choices)) == approx(weibull, rel=2e-4)


@pytest.mark.parametrize(
    ("case", "choices", "ages", "costs"),
    [
        ("9999-wrong-cause", (0,), [22], [1800]),
        ("abandoned-assets-planned", (0,), [21, 51], [10_000] * 2),
        ("age-or-date", (), [11, 16], [1800] * 2),
        ("currency-missed", (0,), [3, 9], [12_000] * 2),
        ("no-way-to-skip-rows", (0,), [65, 21, 51], [10_000] * 3),
        ("register-columns-ignored", (0, 0), [11], [14_000]),
        ("two-row-header", (), [12, 8, 3], [15_000, 15_000, 9000]),
    ],
)
def test_cases_of_registers(case, choices, ages, costs):
    register = followed(case, *choices).read_register()
    assert (register.age.round().tolist(), register.preventive_cost.tolist()) == (ages, costs)


@pytest.mark.parametrize(
    ("case", "message"),
    [
        ("money-unit-missed", "another unit of money (k€)"),
        ("point-thousands", "If it marks thousands, write 42375"),
        ("repair-history-as-lives", "`notebook: repair_history`"),
        ("total-read-as-record", "row 13 ('106.7') equals the sum"),
    ],
)
def test_cases_that_must_not_pass_in_silence(case, message):
    assert message in said(CASES / case / "study.yaml")[0]


def test_no_example_raises_a_caution():
    planned = plan(find_files([PARAMS / "examples"]), {})
    assert not [caution for job in planned.jobs for caution in check.examine(job)]


def test_check_shows_what_it_understood():
    write(
        "lives.csv", "Tag;Age (months);Status;Site\na;12,5;F;x\nb;30;S;y\nc;41;F;x\n\nNote: a test"
    )
    write("study.yaml", HEAD + "lifetime: {records: lives.csv}")
    shown = " ".join(lccmaint("check", "study.yaml").output.split())
    for words in (
        "time Age (months) 12.5 to 41 months",
        "event Status F (2), S (1)",
        "a 12.5 F b 30 S",
        "Columns not used: 'Site'.",
        "6 a remark Note: a test",
    ):
        assert words in shown
    assert not Path("reports").exists()


def test_check_reports_all_problems_at_once():
    write("lives.csv", "age,event\n5,1\n-1,1\n7,broke")
    write("a.yaml", HEAD + "sead: 2\ndiscount_rate: 4\nlifetime: {records: lives.csv}")
    write("register.csv", "id,age\na,old")
    classes = "{a: {lifetime: {distribution: exponential, mean: 9}}}"
    write(
        "b.yaml", f"notebook: portfolio\ntop: 0\nasset_register: register.csv\nclasses: {classes}"
    )
    lines = lccmaint("check", "a.yaml", "b.yaml", status=2).stderr.splitlines()
    problems = ["sead", "discount_rate", "negative age", "'broke'", "top", "'old'"]
    assert all(words in line for words, line in zip(problems, lines, strict=True))


def test_strict_refuses_a_doubt_and_a_fault_starts_no_kernel():
    doubt, fault = (CASES / case / "study.yaml" for case in ("no-row-filter", "9999-wrong-cause"))
    assert "differ clearly" in lccmaint("check", doubt).output
    assert "differ clearly" in lccmaint("check", doubt, "--strict", status=2).stderr
    assert "differ clearly" in lccmaint("run", doubt, "--strict", status=2).stderr
    assert "`missing: [9999-12-31]`" in lccmaint("run", fault, status=2).stderr
    assert not list(Path().rglob("*.ipynb"))


def test_a_sweep_reads_its_files_once(monkeypatch):
    opened, original = [], table.open_grids
    monkeypatch.setattr(table, "open_grids", lambda *a, **k: opened.append(a) or original(*a, **k))
    write("once.csv", "age\n5\n6\n9")
    write("study.yaml", HEAD + "lifetime: {records: once.csv}\nsweep: {assets: [1, 2, 3]}")
    lccmaint("check", "study.yaml")
    write("once.csv", "age\n5\n6\n8")
    lccmaint("check", "study.yaml")
    assert len(opened) == 2


def test_a_report_shows_the_cautions_and_lists_the_rows_left_out(
    run_notebook, monkeypatch, tmp_path
):
    monkeypatch.setenv("LCCMAINT_NUMBERS_ONLY", "1")
    lifetime = {"records": str(CASES / "total-read-as-record/data.xlsx"), "all_failed": True}
    run = run_notebook("discounted_replacement", lifetime=lifetime, failure_cost=90.125)
    assert "equals the sum" in run.first_page and "write 90125" in run.first_page
    assert "Rows left out: 1" in run.text and run.results["files_read"][0]["left_out"] == 1
    listed = (tmp_path / "out/tables/left_out_1_data.csv").read_text(encoding="utf-8-sig")
    assert listed.splitlines()[1] == "Sheet,13,a total or an average,106.7"


def test_a_notebook_of_the_first_release_shows_the_cautions(run_notebook, monkeypatch):
    monkeypatch.setenv("LCCMAINT_NUMBERS_ONLY", "1")
    lifetime = {"records": str(CASES / "no-row-filter/lives.csv")}
    notebook = FROZEN / "notebooks" / "07_asset_study.ipynb"
    run = run_notebook(notebook, lifetime=lifetime, preventive_cost=1000, failure_cost=5000)
    assert sum("differ clearly by 'batch'" in text for text in run.results["warnings"]) == 1


def scenarios(save, content, options=""):
    write("study.yaml", f"{CYLINDER}scenarios: {{file: '{save(content)}', {options}}}")
    planned = plan([Path("study.yaml")], {})
    (sweep,) = planned.sweeps
    names = [case["name"] for case in sweep.comparison.given["cases"]]
    costs = [job.given.get("failure_cost") for job in sweep.cases]
    return dict(zip(names, costs, strict=True)), sweep.account.cautions


@pytest.mark.parametrize(
    "content",
    [
        "Scenario,Failure cost,Remarks\nlow,40000,from finance\nhigh,90000,",
        "No.;Case;failure_cost;Stand\n1;low;40000;2025-03-01\n2;high;90000;2025-03-02",
        "Variante;failure_cost\nlow;40.000,00 €\nhigh;90.000,00 €\n\nQuelle: Finanzen",
        "name,Failure cost (k€)\nlow,40\nhigh,90",
        "name,failure_cost\n,k€\nlow,40\nhigh,90\n* simulated",
        {"Read me": [["Two cases"]], "A": [["name", "failure_cost"], ["low", 4e4], ["high", 9e4]]},
    ],
)
def test_ordinary_tables_of_scenarios(save, content):
    assert scenarios(save, content) == ({"low": 40_000, "high": 90_000}, [])


def test_a_scenario_may_change_nothing_or_be_called_average(save):
    content = "name,failure_cost\nlow,40000\nhigh,80000\nAverage,60000\nAs today,"
    assert list(scenarios(save, content)[0]) == ["low", "high", "Average", "As today"]
    assert list(scenarios(save, content, "where: {name: high}")[0]) == ["high"]


def test_a_column_of_values_that_names_no_key(save):
    with pytest.raises(InputError, match=r"did you mean failure_cost.*`columns: \{failure_cost: "):
        scenarios(save, "name,failure_cots\nlow,40000")
    content = "name,discount_rate,Schaden\nlow,3%,40000"
    assert "`columns: {Schaden: null}`" in scenarios(save, content)[1][0]
    assert scenarios(save, content, "columns: {Schaden: null}") == ({"low": None}, [])
    assert scenarios(save, content, "columns: {failure_cost: Schaden}") == ({"low": 40_000}, [])
