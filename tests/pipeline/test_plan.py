"""Parameter files: what is refused before a kernel starts, and what just works."""

import codecs
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from studies import lccmaint, write, write_notebook

from lccmaint.pipeline.plan import plan
from lccmaint.pipeline.scenarios import read_settings
from lccmaint.pipeline.sweeps import folder_name
from lccmaint.report import yamlfile

HEAD = "notebook: discounted_replacement\n"


def planned(text, *settings):
    write("study.yaml", text)
    return plan([Path("study.yaml")], read_settings(settings)).jobs


def refused(*words):
    message = lccmaint("run", *words, status=2).stderr
    assert not Path("reports").exists()
    return message


@pytest.mark.parametrize(
    ("line", "wanted"),
    [
        ("failur_cost: 5", "unknown key failur_cost: did you mean failure_cost?"),
        ("assets: 1\nassets: 2", "line 3: assets is given twice"),
        ("lifetime: {distribution: normal, mean: 1, mean: 2}", "mean is given twice"),
        ("failure_cost: -1", "failure_cost: must be greater than 0; got -1"),
        ("failure_cost: .nan", "failure_cost: must be a finite number"),
        ("failure_cost: NaN", "failure_cost: must be a finite number"),
        ("failure_cost: 1e999", "failure_cost: must be a finite number"),
        ("failure_cost: yes", "failure_cost: must be a finite number"),
        ("failure_cost:", "failure_cost: must be a finite number"),
        ("failure_cost: 1:30", "failure_cost: must be a finite number"),
        ("failure_cost: 30,000", "failure_cost: 30,000 is ambiguous"),
        ("failure_cost: 30.000", "a point can mark thousands or decimals. Write 30000 or 30"),
        ("failure_cost: 112.750", "Write 112750 or 112.75"),
        ("failure_cost: 1,5", "failure_cost: 1,5 is ambiguous"),
        ("lifetime: {distribution: normal, mean: 15,000, sd: 1}", "15,000 is ambiguous"),
        ("lifetime: {distribution: normal, mean: 15, sd: 1,5}", "decimal point"),
        ("discount_rate: 5", "discount_rate: is 5 meant as 5 % or 500 %?"),
        ("discount_rate: 1", "discount_rate: is 1 meant as 1 % or 100 %?"),
        ("discount_rate: -2%", "discount_rate: must be at least 0"),
        ("assets: 2.5", "assets: must be a whole number"),
        ("lifetime: {distribution: wiebull, shape: 3, scale: 9}", "did you mean weibull?"),
        ("lifetime: {distribution: weibull, shape: 3}", "takes shape and scale; got shape"),
        ("lifetime: 15", "lifetime: must be a distribution"),
        ("lifetime: {records: none.csv}", "there is no file none.csv"),
        ("date: 03/04/2020", "date: must be a date as year-month-day"),
        ("title: a: b", "broken YAML at line 2"),
        ("title: [a", "broken YAML at line 2"),
        ("\tassets: 2", "broken YAML"),
        ("title: Gate #7", "YAML would drop '#7' as a comment"),
        ("title: !!python/object/apply:os.getcwd []", "is not allowed"),
        ("title: &a [*a]", "contains itself"),
        ("sweep: {assets: {from: 1, to: 1e12, step: 1}}", "more than the 1,000"),
        (
            "sweep: {assets: &n {from: 1, to: 40, step: 1}, steps_per_year: *n}",
            "1,600 scenarios are more than the 1,000",
        ),
        ("sweep: {assets: [1, 0]}", "scenario 'assets 0': assets: must be at least 1"),
        ("sweep: {asets: [1]}", "did you mean assets?"),
        ("sweep: {assets: [1, 1]}", "given twice"),
        ("sweep: {assets: 3}", "sweep.assets: must be a list"),
        ("scenarios: [{name: a}, {name: A}]", "its report would be called"),
        ("compare: [x]", "no sweep"),
    ],
)
def test_a_mistake_is_named_with_its_file(line, wanted):
    write("study.yaml", HEAD + line)
    message = refused("study.yaml")
    assert message.startswith("study.yaml: ")
    assert wanted in message


@pytest.mark.parametrize(
    ("content", "wanted"),
    [
        (b"", "must hold lines of `key: value`"),
        (b"title: x", "notebook: is required"),
        (b"notebook: flete", "did you mean fleet?"),
        (b"notebook: none.ipynb", "cannot read none.ipynb"),
        (HEAD.encode() + "currency: €".encode("cp1252"), "line 2 is not UTF-8"),
        (b"PK\x03\x04\x00\x00", "broken YAML"),
    ],
)
def test_a_file_that_is_no_study(content, wanted):
    Path("study.yaml").write_bytes(content)
    assert wanted in refused("study.yaml")


def test_aliases_cannot_fill_the_memory():
    levels = [f"k{n + 1}: &k{n + 1} [{', '.join([f'*k{n}'] * 9)}]" for n in range(9)]
    write("study.yaml", "\n".join(["k0: &k0 x", *levels]))
    assert "holds more than" in refused("study.yaml")


def test_every_file_is_checked_before_any_runs():
    write("a/one.yaml", HEAD)
    write("b/one.yaml", HEAD)
    write("b/two.yaml", HEAD + "assets: 0\nfailure_cost: x")
    lines = refused("a", "b", "three.yaml").splitlines()
    assert len(lines) == 4
    assert "its report would be called one" in lines[0]
    assert lines[3].startswith("three.yaml: cannot be read")


@pytest.mark.parametrize(
    ("setting", "wanted"),
    [
        ("assets", "write KEY=VALUE"),
        ("asets=2", "did you mean assets?"),
        ("failure_cost=30,000", "ambiguous"),
        ("assets.x=2", "not a group of keys"),
    ],
)
def test_a_bad_setting(setting, wanted):
    write("study.yaml", HEAD)
    assert wanted in refused("study.yaml", "--set", setting)


@pytest.mark.parametrize(
    ("line", "value"),
    [
        ("discount_rate: 5%", 0.05),
        ("discount_rate: 1.1 %", 0.011),
        ("discount_rate: 0", 0),
        ("discount_rate: 3.500%", 0.035),
        ("discount_rate: 0.050", 0.05),
        ("failure_cost: 1.125", 1.125),
        ("failure_cost: 1e5", 100_000),
        ("failure_cost: 90 000", 90_000),
        ("failure_cost: 90_000  # euro", 90_000),
        ("assets: 010", 10),
        ("title: no", "no"),
        ("reference: 007", "007"),
        ("reference: 1.10", "1.10"),
        ("title: Gate <b>#7</b> $5 & @north", "Gate <b>#7</b> $5 & @north"),
    ],
)
def test_values_are_read_as_people_mean_them(line, value):
    assert planned(HEAD + line)[0].parameters[line.partition(":")[0]] == value


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-le"),
    ],
)
def test_encodings_and_line_ends(mark, encoding, ending):
    text = f"{HEAD}title: Brücke €\nassets: 3\n"
    Path("saved.yaml").write_bytes(mark + text.replace("\n", ending).encode(encoding))
    assert plan([Path("saved.yaml")], {}).jobs[0].parameters == planned(text)[0].parameters


def test_the_stored_parameter_file_repeats_the_settings():
    job = planned(HEAD + "assets: 2", "lifetime.sd=2", "reference=007", "title=No: #1")[0]
    assert job.parameters["lifetime"] == {"distribution": "normal", "mean": 15, "sd": 2}
    origins = {row["key"]: row["origin"] for row in job.described}
    assert [origins[key] for key in ("assets", "lifetime", "failure_cost")] == [
        "given", "given", "default",
    ]  # fmt: skip
    assert planned(job.inputs["study.yaml"].decode())[0].described == job.described


def test_another_asset_does_not_take_the_papers_title():
    assert planned(HEAD)[0].parameters["title"] == "Swing bridge cylinder"
    assert planned(HEAD + "failure_cost: 5e4")[0].parameters["title"] == "study"


def test_a_setting_passes_over_the_studies_that_lack_it():
    write("one.yaml", HEAD)
    write_notebook("two.ipynb")
    result = plan([Path("one.yaml"), Path("two.ipynb")], read_settings(("assets=4",)))
    assert result.jobs[0].parameters["assets"] == 4
    assert result.notes == ["--set assets does not apply to two"]


def test_an_edited_copy_of_the_notebook_is_not_passed_over_quietly():
    lccmaint("init", ".")
    write("study.yaml", HEAD)
    assert plan([Path("study.yaml")], {}).notes == []
    copy = Path("notebooks/01_discounted_replacement.ipynb")
    copy.write_bytes(copy.read_bytes().replace(b"assets = 1 ", b"assets = 9 "))
    assert f"{copy} differs" in plan([Path("study.yaml")], {}).notes[0]
    assert plan([copy], {}).jobs[0].parameters["assets"] == 9


def test_an_example_in_the_parameters_cell_is_no_default():
    lccmaint("init", ".")
    text = "notebook: notebooks/08_portfolio.ipynb\nasset_register: example:waterworks_register.csv"
    assert planned(text)[0].parameters["as_of"] is None
    assert plan([Path("notebooks/08_portfolio.ipynb")], {}).jobs[0].parameters["as_of"]


def test_data_outside_the_study_is_carried_without_its_path(tmp_path):
    write("far/lives.csv", "time,event\n1,1\n2,1\n3,0\n")
    job = planned(f"{HEAD}lifetime:\n  records: {tmp_path / 'far' / 'lives.csv'}")[0]
    assert job.inputs.keys() == {"lives.csv", "study.yaml"}
    assert str(tmp_path) not in repr(job)


def test_a_sweep_is_every_combination_and_a_comparison():
    sweep = "sweep:\n  discount_rate: {from: 1%, to: 2%, step: 0.5%}\n  lifetime.mean: [9, 12]"
    *cases, comparison = planned(HEAD + sweep)
    assert [(c.parameters["discount_rate"], c.parameters["lifetime"]["mean"]) for c in cases] == [
        (rate, mean) for rate in (0.01, 0.015, 0.02) for mean in (9, 12)
    ]
    assert comparison.name == "study"
    assert comparison.needs == tuple(case.name for case in cases)


@pytest.mark.parametrize(
    "table",
    [
        "name,failure_cost,discount_rate\nlow,50000,2.5%\nhigh,200000.5,\n",
        "Name;Failure cost;Discount rate\r\nlow;50000;2.5%\r\n\r\nhigh;200000.5;\r\n",
        "Cases for 2026\nname;failure_cost;discount_rate\nlow;50.000;2,5 %\nhigh;200.000,5;\n",
        'name,failure_cost,discount_rate\nlow,"€50,000",0.025\nhigh,"€200,000.50",\n',
    ],
)
def test_a_table_of_scenarios(table):
    write("cases.csv", table)
    low, high, _ = planned(HEAD + "discount_rate: 3%\nscenarios: cases.csv")
    assert (low.name, high.name) == ("study--low", "study--high")
    assert [job.parameters["failure_cost"] for job in (low, high)] == [50_000, 200_000.5]
    assert [job.parameters["discount_rate"] for job in (low, high)] == [0.025, 0.03]


def test_the_table_options_settle_a_doubt_about_scenarios():
    Path("cases.csv").write_bytes("name;Цена;Remarks;reference\nЮг;1,250;x;007".encode("cp1251"))
    options = "file: cases.csv, encoding: cp1251, columns: {failure_cost: Цена, remarks: null}"
    write("study.yaml", f"{HEAD}scenarios: {{{options}}}")
    assert "row 2, column 'Цена'" in refused("study.yaml")
    case = planned(f"{HEAD}scenarios: {{{options}, decimal: ','}}")[0].parameters
    assert (case["failure_cost"], case["reference"], case["title"][-2:]) == (1.25, "007", "Юг")


@given(st.text(min_size=1))
def test_any_label_gives_a_safe_folder_name(label):
    name = folder_name("study", label)
    assert name.isascii() and len(name) < 90 and not name.endswith(".")
    assert set(name).isdisjoint('<>:"/\\|?* \n')


@given(st.text(st.characters(exclude_categories=["C", "Z"]), min_size=1, max_size=30))
def test_any_title_survives_the_stored_parameter_file(title):
    write("study.yaml", HEAD)
    job = plan([Path("study.yaml")], {"title": title}).jobs[0]
    assert yamlfile.load(job.inputs["study.yaml"].decode())["title"] == title
