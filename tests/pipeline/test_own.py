"""Users' own notebooks: whatever papermill runs, with the files that they need and write."""

import shutil
from pathlib import Path

import pytest
from studies import DOUBLE, contents, lccmaint, numbers, stored, write, write_notebook

from lccmaint.pipeline.plan import plan
from lccmaint.pipeline.scenarios import read_settings

HELPED = ("import helper\nprice = helper.PRICE + int(open('data/n.csv').read())", DOUBLE)


def job_for(parameters, *settings):
    write_notebook("own.ipynb", parameters=parameters)
    return plan([Path("own.ipynb")], read_settings(settings)).jobs[0]


def test_computed_defaults_and_any_names():
    parameters = (
        "import datetime\n%precision 3\nstart = datetime.date(2020, 1, 1)\nrate = 5 / 100\n"
        "describe, read = True, 1\nmodel_config = 'x'\ndate = 'March 2024'"
    )
    cell = "price = start.year + rate + read\nassert date == 'May' and describe is False"
    write_notebook("own.ipynb", cell, DOUBLE, parameters=parameters)
    numbers(
        "own.ipynb", "--set=rate=50%", "--set=describe=no", "--set=date=May", "--date=2025-01-02"
    )
    found = stored("reports/own")
    assert found["results"]["headline"]["cost"] == 2 * 2021.5
    assert found["parameters"]["date (in the notebook)"] == "May"
    assert found["parameters"]["start"] == "datetime.date(2020, 1, 1)"
    assert stored("reports/own", "manifest.json")["date"] == "2025-01-02"


def test_a_suitable_value_still_fills_the_title_block():
    job = job_for("date = '2024-03-01'\ntitle = 'Pumps'\nreference = None", "reference=007")
    assert [job.parameters[k] for k in ("date", "title", "reference")] == [
        "2024-03-01",
        "Pumps",
        "007",
    ]


@pytest.mark.parametrize(
    ("setting", "wanted"),
    [
        ("flag=perhaps", "flag: must be true or false"),
        ("n=many", "n: must be a finite number"),
        ("date=March", "date: must be a date"),
        ("extra_files=none.csv", "there is no file none.csv"),
        ("extra_files=../x.csv", "outside the notebook's folder"),
    ],
)
def test_a_bad_value(setting, wanted):
    write_notebook("own.ipynb", parameters="flag = True\nn = 1")
    assert wanted in numbers("own.ipynb", "--set", setting, status=2).stderr


def test_a_clean_exit_ends_the_notebook_with_a_caution():
    write_notebook("own.ipynb", DOUBLE, "import sys\nsys.exit(price)", "1 / 0")
    assert "sys.exit in cell 4" in numbers("own.ipynb", "--set=price=0").stdout
    assert len(stored("reports/own")["results"]["warnings"]) == 1
    assert "SystemExit: 10" in numbers("own.ipynb", status=1).stderr


def test_following_the_advice_on_missing_files_works():
    write("work/helper.py", "PRICE = 4")
    write("work/data/n.csv", "3")
    write_notebook("work/own.ipynb", *HELPED)
    assert "`--set extra_files=helper`" in numbers("work/own.ipynb", status=1).stderr
    message = numbers("work/own.ipynb", "--set", "extra_files=helper", status=1).stderr
    assert "`extra_files: [data/n.csv]`" in message
    write("study.yaml", "notebook: work/own.ipynb\nextra_files: [helper, data/n.csv]")
    numbers("study.yaml")
    assert stored("reports/study")["results"]["headline"]["cost"] == 14
    write("work/helper.py", "PRICE = 5")
    assert "unchanged" not in numbers("study.yaml").stdout


def test_folders_patterns_and_pictures_are_inputs():
    for name in ("lib/a.py", "lib/__pycache__/a.pyc", "x.csv", "y.csv", "a b.png", "secret.txt"):
        write(name, "")
    cells = ("md:![site](a%20b.png) ![](gone.png)", "open('secret.txt')")
    write_notebook("own.ipynb", *cells, parameters="extra_files = ['lib', '*.csv']")
    inputs = plan([Path("own.ipynb")], {}).jobs[0].inputs
    assert inputs.keys() == {"lib/a.py", "x.csv", "y.csv", "a b.png", "own.ipynb", "own.yaml"}


def test_what_a_notebook_writes_is_kept_and_its_inputs_stay_as_they_were():
    write("n.csv", "1")
    code = "import os\nos.mkdir('out')\nfor n in 'out/a.txt', data: f = open(n, 'w'); f.write('2')"
    write_notebook("own.ipynb", code, parameters="data = 'n.csv'")
    numbers("own.ipynb")
    files = contents("reports/own")
    assert [files[n] for n in ("inputs/n.csv", "files/n.csv", "files/out/a.txt")] == [
        b"1",
        b"2",
        b"2",
    ]
    lccmaint("verify", "reports/own")


def test_verify_never_imports_a_module_from_the_report(tmp_path):
    sign = tmp_path / "sign"
    write("theirs/helper.py", f"PRICE = 4\nopen({str(sign)!r}, 'w')")
    write("theirs/data/n.csv", "3")
    write_notebook("theirs/own.ipynb", *HELPED)
    numbers("theirs/own.ipynb", "--set=extra_files=[helper.py, data]")
    sign.unlink()
    rerun = ("verify", "reports/own", "--rerun")
    lccmaint(*rerun, status=2)
    shutil.copy("theirs/own.ipynb", "own.ipynb")
    for notebook in ("reports/own/inputs/own.ipynb", "own.ipynb"):
        assert "code in helper.py" in lccmaint(*rerun, "--notebook", notebook, status=2).stderr
    write("helper.py", "PRICE = 5")
    assert "14 -> 16" in lccmaint(*rerun, "--notebook=own.ipynb", status=1).output
    assert not sign.exists()


def test_our_own_notebooks_take_no_extra_files():
    write("numpy.py", "")
    write("study.yaml", "notebook: fleet\nextra_files: [numpy.py]")
    assert "unknown key extra_files" in numbers("study.yaml", status=2).stderr
