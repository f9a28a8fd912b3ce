"""`verify` and `diff`."""

import getpass
import hashlib
import json
import os
import shutil
import sys
from pathlib import Path

import pytest
from studies import DOUBLE, contents, lccmaint, numbers, stored, write, write_notebook

FORMAT_1 = Path(__file__).parent / "stored" / "format_1"


def sha256(path):
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()


def forge(folder, name, text):
    """Change a file, and its hash in the manifest too."""
    write(folder / name, text)
    manifest = stored(folder, "manifest.json")
    manifest["inputs" if name.startswith("inputs/") else "outputs"][name] = sha256(folder / name)
    write(folder / "manifest.json", json.dumps(manifest))


@pytest.fixture
def old(tmp_path):
    return shutil.copytree(FORMAT_1, tmp_path / "moved and renamed")


def test_the_manifest_hashes_every_file_and_leaks_nothing(report, small_study):
    manifest = stored(report, "manifest.json")
    files = contents(report)
    assert manifest["inputs"] | manifest["outputs"] == {
        name: sha256(report / name) for name in files if name != "manifest.json"
    }
    assert manifest["environment"]["python"] == sys.version.split()[0]
    for secret in (str(small_study), sys.prefix, str(Path.home()), f'"{getpass.getuser()}"'):
        assert not any(secret.encode() in content for content in files.values())
    assert sha256(report / "manifest.json") in lccmaint("verify", report).stdout


def test_each_changed_missing_and_extra_file_is_named(report):
    write(report / "results.json", "{}")
    (report / "inputs" / "study.yaml").unlink()
    write(report / "tables" / "more.csv", "")
    assert lccmaint("verify", report, status=1).stderr.splitlines() == [
        "missing: inputs/study.yaml",
        "changed: results.json",
        "extra: tables/more.csv",
    ]


def test_the_folder_of_all_reports_is_no_report(report):
    assert "but holds some: " in lccmaint("verify", "reports", status=2).stderr


def test_a_forged_input_no_longer_fits_the_fingerprint(report):
    forge(report, "inputs/study.yaml", "notebook: small.ipynb\nprice: 1")
    assert "fingerprint does not follow" in lccmaint("verify", report, status=1).stderr


def test_a_forged_result_passes_the_hashes_and_fails_the_rerun(report):
    forge(
        report,
        "results.json",
        json.dumps(stored(report) | {"results": {"headline": {"cost": 42.001}}}),
    )
    manifest = stored(report, "manifest.json")
    manifest["environment"]["numpy"] = "1.0"
    write(report / "manifest.json", json.dumps(manifest))
    lccmaint("verify", report)
    result = lccmaint("verify", report, "--rerun", "--notebook=small.ipynb", status=1)
    assert "does not recur: results.headline.cost: 42.001 -> 42" in result.stderr
    assert "environment differs: numpy: 1.0 -> " in result.stdout


def test_the_notebook_in_a_folder_is_never_run_unasked(report):
    assert "runs no code" in lccmaint("verify", report, "--rerun", status=2).stderr


@pytest.mark.skipif(os.name != "posix", reason="needs links and pipes")
def test_nothing_outside_the_folder_is_read(report, tmp_path):
    (report / "results.json").rename(tmp_path / "outside.json")
    (report / "results.json").symlink_to(tmp_path / "outside.json")
    (report / "notebook.ipynb").unlink()
    os.mkfifo(report / "notebook.ipynb")
    manifest = stored(report, "manifest.json")
    manifest["outputs"]["../../outside.json"] = sha256(tmp_path / "outside.json")
    write(report / "manifest.json", json.dumps(manifest))
    assert lccmaint("verify", report, status=1).stderr.splitlines() == [
        "missing: ../../outside.json",
        "changed: notebook.ipynb",
        "changed: results.json",
    ]


def test_a_rerun_takes_no_data_from_outside(old, tmp_path):
    write("lives.csv", "time\n1\n2\n")
    text = "notebook: discounted_replacement\nlifetime: {records: ../../lives.csv}"
    forge(old, stored(old, "manifest.json")["parameter_file"], text)
    assert (
        "not among the folder's own inputs" in lccmaint("verify", old, "--rerun", status=1).stderr
    )


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ('{"format": 2}', "format 2, newer than"),
        ('{"format": "1"}', "damaged"),
        ('{"format": 1, "tool": "lccmaint", "inputs": []}', "damaged"),
        ("[", "damaged"),
        ("[" * 100_000, "damaged"),
    ],
    ids=range(5),
)
def test_a_manifest_that_cannot_be_read(report, text, wanted):
    write(report / "manifest.json", text)
    assert wanted in lccmaint("verify", report, status=2).stderr
    assert wanted in lccmaint("diff", report, report, status=2).stderr


def test_a_folder_of_format_1_still_verifies_and_recurs(old):
    result = lccmaint("verify", old, "--rerun")
    assert "values recur within the tolerance" in result.stdout
    assert contents(old) == contents(FORMAT_1)


def test_diff_shows_the_inputs_and_what_they_did(report):
    assert lccmaint("diff", report, report).stdout == "No differences.\n"
    numbers("study.yaml", "--set=price=31.5", "--out=later")
    assert lccmaint("diff", report, "later/study").stdout.splitlines() == [
        "Parameters",
        "  price: 21 -> 31.5 (+50 %)",
        "Results",
        "  headline.cost: 42 -> 63 (+50 %)",
    ]


def test_changed_data_is_run_again_and_shown_by_diff():
    read = "price = int(open(data).read())"
    write_notebook("own.ipynb", read, DOUBLE, parameters="data = 'price.txt'")
    write("price.txt", "1")
    numbers("own.ipynb")
    shutil.copytree("reports/own", "before")
    moment = Path("price.txt").stat().st_mtime_ns
    write("price.txt", "2")
    os.utime("price.txt", ns=(moment, moment))
    numbers("own.ipynb")
    lines = lccmaint("diff", "before", "reports/own").stdout.splitlines()
    assert lines[0] == "Data files" and lines[1].startswith("  inputs/price.txt: ")
    assert lines[-1] == "  headline.cost: 2 -> 4 (+100 %)"
