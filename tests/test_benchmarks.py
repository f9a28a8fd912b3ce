"""The benchmark's yardsticks must be right, and its verdicts able to fail. No peer is needed."""

import importlib
import sys
from pathlib import Path

import numpy as np
import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the benchmark needs Unix")


@pytest.fixture
def load(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "benchmarks")
    return importlib.import_module


def test_the_exact_optima_are_the_reference_values(load):
    exact, case = load("exact"), (3, 20, 10 / 3, np.log(1.05))
    assert 30_000 * exact.WeibullAge(*case).least == pytest.approx(2989.420, rel=1e-6)
    assert 30_000 * exact.WeibullRepair(*case).least == pytest.approx(3371.089, rel=1e-6)


def test_the_judge_tells_each_kind_of_wrong_answer(load, monkeypatch):
    agreement = load("agreement")
    cases = [(3, 20, ratio, 0) for ratio in (2, 3, 4, 5)]
    entrant = agreement.REPAIR, "lccmaint"
    monkeypatch.setattr(agreement, "cases", lambda: cases)
    monkeypatch.setattr(agreement, "ENTRANTS", [entrant])
    found = agreement.answers(own=True)
    assert agreement.judge(found)[1:] == ([], True)
    answers = found[entrant]
    answers[cases[0]] = np.multiply(answers[cases[0]], [1.01, 1]).tolist()
    answers[cases[1]] = np.multiply(answers[cases[1]], [1, 1.00001]).tolist()
    answers[cases[2]] = None
    (row,), _, sound = agreement.judge(found)
    assert (row[2:7], sound) == (["4", "1", "1", "1", "1"], False)


def test_our_side_of_each_contest_is_accurate(load):
    for name, job in load("versus").JOBS.items():
        if "100,000" not in name:
            assert job.error(job.ours(1)(), 1) < min(job.most_error, 1e-7), name


def test_each_part_rewrites_its_own_table_only(load):
    run = load("run")
    page = run.PAGE.read_text("utf-8")
    for part in run.PARTS:
        page = run.rewrite(run.rewrite(page, part, "STALE"), part, f"<{part}>")
    assert "STALE" not in page
    assert [part for part in run.PARTS if f"<{part}>" not in page] == []
