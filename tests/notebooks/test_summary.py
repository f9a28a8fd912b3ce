import json
import math
import shutil

import pytest
from studies import contents, numbers, stored, write

from lccmaint.shipped import PAPERS, PARAMS


@pytest.fixture
def reports(published, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(PARAMS / "published", "params")
    return shutil.copytree(published, tmp_path / "reports", ignore=shutil.ignore_patterns(".*"))


def test_the_scorecard_counts_every_claim(published):
    verdicts = [claim["verdict"] for key in PAPERS for claim in stored(published / key)["claims"]]
    results = stored(published / "summary")["results"]
    items = [item for key in PAPERS for item in stored(published / key)["scorecard"]["items"]]
    scored = [item for item in items if item["basis"] != "check"]
    same = [item for item in scored if item["verdict"] == "reproduced"]
    assert len(scored) < len(items) < len(verdicts) / 4
    assert results["headline"] == {
        "items": len(scored),
        "items_reproduced": len(same),
        "items_inferred": sum(item["basis"] == "inferred" for item in same),
        "claims": len(verdicts),
        "reproduced": verdicts.count("reproduced"),
        "differs": verdicts.count("differs"),
        "failed": 0,
    }
    assert sum(map(len, results["discrepancies"].values())) == verdicts.count("differs")


def test_the_bridge_passes_through_each_papers_own_value(published):
    bridge = stored(published / "summary")["results"]["bridge"]
    worths = [rate / math.log(1.05) for rate in bridge["cost_rates"]]
    third = stored(published / "maintenance_models")["results"]["headline"]["age_cost_rate"]
    expected = [71_716.4, 41_716.4, 39_699.8, third / math.log(1.05), 35_807.37]
    assert worths == pytest.approx(expected, abs=0.05)


def test_missing_and_stale_results_are_refused_by_name(reports):
    before = contents(reports / "summary")
    shutil.rmtree(reports / "fleet")
    write(reports / "overhaul" / "results.json", json.dumps(stored(reports / "overhaul")))
    write("params/cost_variance.yaml", "notebook: cost_variance\nfailure_cost: 1e6")
    manifest = stored(reports / "maintenance_models", "manifest.json") | {"software": "0"}
    write(reports / "maintenance_models" / "manifest.json", json.dumps(manifest))
    message = numbers("params/summary.yaml", status=2).stderr
    assert "the results of fleet are missing" in message
    assert "of overhaul are stale, because results.json is changed" in message
    assert "of cost_variance are stale, because they were not made from" in message
    assert "of maintenance_models are stale, because another version" in message
    assert "discounted_replacement" not in message
    assert contents(reports / "summary") == before


@pytest.mark.parametrize(
    ("key", "change", "reason"),
    [
        ("cost_variance", {"failure_cost": 1}, "they differ in failure_cost"),
        ("discounted_replacement", {"salvage_value": 1}, "only the first has salvage_value"),
        ("maintenance_models", {"lifetime": {"records": "x.csv"}}, "fitted to records"),
    ],
)
def test_unlike_studies_are_not_compared(reports, run_notebook, key, change, reason):
    study = stored(reports / key)
    study["parameters"] |= change
    write(reports / key / "results.json", json.dumps(study))
    run = run_notebook("summary")
    assert reason in run.text and "cylinder" not in run.results


def test_any_reports_can_be_summed_up(reports, run_notebook):
    study = stored(reports / "fleet") | {"claims": [], "assumptions": []}
    del study["scorecard"]
    write(reports / "my {fleet}" / "results.json", json.dumps(study))
    run = run_notebook("summary", reports=["my {fleet}"])
    assert "No published value applies" in run.text and "my {fleet} | –" in run.text
