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
