"""Skipping, sweeps and failed claims."""

import csv
import json
import os
import shutil
from pathlib import Path

from studies import DOUBLE, contents, lccmaint, numbers, pdf_text, stored, write, write_notebook


def skipped(*words):
    return "unchanged" in numbers("study.yaml", *words).stdout


def test_content_decides_what_is_skipped_and_not_time_stamps(report):
    before = contents(report)
    os.utime("study.yaml")
    assert skipped()
    assert contents(report) == before
    assert not skipped("--force")
    write(report / "results.json", "{}")
    assert not skipped()
    write_notebook("small.ipynb", "price += 1", DOUBLE)
    assert not skipped()
    assert stored(report)["results"] == {"headline": {"cost": 44}}


def test_a_sweep_gives_a_report_each_and_a_comparison(report):
    write("sweep.yaml", "notebook: small.ipynb\nsweep: {price: [1, 2.5, 4]}")
    assert numbers("sweep.yaml").stdout.count(" -> ") == 4
    assert not list(Path("reports").rglob("report.*"))
    with Path("reports/sweep/tables/comparison.csv").open(newline="") as table:
        rows = [(float(row["price"]), float(row["Cost"])) for row in csv.DictReader(table)]
    assert rows == [(1, 2), (2.5, 5), (4, 8)]
    assert Path("reports/index.html").read_text(encoding="utf-8").count("results.json") == 5

    # An interrupted batch goes on where it stopped.
    shutil.rmtree("reports/sweep--price-4")
    lines = numbers("sweep.yaml").stdout.splitlines()
    assert ["unchanged" in line for line in lines if " -> " in line] == [True, True, False, True]

    # The comparison's folder stands alone.
    shutil.move("reports/sweep", "alone")
    shutil.rmtree("reports")
    lccmaint("run", "alone/inputs/sweep.yaml", "--format=pdf")
    assert stored("reports/sweep") == stored("alone")
    assert "Cost from 2 to 8" in pdf_text("reports/sweep/report.pdf")
    assert Path("reports/sweep/figures/comparison.svg").is_file()


def test_no_comparison_is_made_without_all_its_scenarios(report):
    write(
        "cases.yaml", "notebook: small.ipynb\nscenarios: [{name: good}, {name: bad, mode: raise}]"
    )
    result = numbers("cases.yaml", status=1)
    assert "the results of cases--bad are missing, because that study failed" in result.stderr
    assert not Path("reports/cases").exists()


def test_a_failed_claim_exits_1_each_time_and_keeps_its_report():
    claim = {"id": "cost", "published": 5, "computed": 6, "verdict": "failed"}
    cell = DOUBLE.replace('"claims": []', f'"claims": [{json.dumps(claim)}]')
    write_notebook("own.ipynb", cell.replace('"headline"', '"warnings": ["Mind."], "headline"'))
    for _ in range(2):
        result = numbers("own.ipynb", status=1)
        assert "own: 0 reproduced, 0 differs, 1 failed; 1 caution" in result.stdout
        assert "claim cost failed: published 5, computed 6" in result.stderr
    lccmaint("verify", "reports/own")


def test_the_terminal_and_the_index_give_the_answer_and_the_cautions():
    cell = DOUBLE.replace('"claims"', '"answer": "Replace <now>.", "claims"')
    write_notebook(
        "own.ipynb", cell.replace('"headline"', '"warnings": ["Mind & go."], "headline"')
    )
    for _ in range(2):
        assert numbers("own.ipynb").stdout.endswith("\n  Replace <now>.\n  Caution: Mind & go.\n")
    index = Path("reports/index.html").read_text(encoding="utf-8")
    assert "Replace &lt;now&gt;." in index and "Mind &amp; go." in index


def test_strict_refuses_a_borrowed_default_and_leaves_the_earlier_report():
    write("s.yaml", "notebook: discounted_replacement\npreventive_cost: 20000")
    numbers("s.yaml")
    before = contents("reports/s")
    assert "failure_cost = €100,000" in numbers("s.yaml", "--strict", status=2).stderr
    assert contents("reports/s") == before


def test_a_fault_or_a_doubt_in_the_data_is_found_without_a_kernel(monkeypatch):
    monkeypatch.setattr("lccmaint.pipeline.batch.Batch._workers", None)
    write(
        "s.yaml",
        "notebook: asset_study\npreventive_cost: 1\nfailure_cost: 9\nlifetime: {records: a.csv}",
    )
    write("a.csv", "time,event\n1,1\n2,1\n-3,1\n4,1\n")
    assert "row 4" in numbers("s.yaml", status=2).stderr
    monkeypatch.setattr("lccmaint.pipeline.check.examine", lambda job: ["One doubt.", "Another."])
    assert "  One doubt.\n  Another.\n" in numbers("s.yaml", "--strict", status=2).stderr


def test_a_report_keeps_its_pdf_until_the_inputs_change(report):
    def pdf():
        return (report / "report.pdf").read_bytes()

    lccmaint("run", "study.yaml", "--format=pdf")
    plain = pdf()
    assert (
        "unchanged" not in lccmaint("run", "study.yaml", "--format=pdf", "--attach-inputs").stdout
    )
    attached = pdf()
    numbers("study.yaml", "--force")
    assert pdf() == attached != plain
    aside = Path("reports/study.kept/report.pdf")
    assert str(aside) in numbers("study.yaml", "--set=price=1").stderr
    assert aside.read_bytes() == attached and not (report / "report.pdf").exists()
    assert "add pdf to --format" in numbers("study.yaml", "--attach-inputs", status=2).stderr
