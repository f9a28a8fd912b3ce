"""No study can affect another, however its kernel starts."""

import os
import tempfile
from pathlib import Path

import pytest
from studies import DOUBLE, SPOILER, contents, numbers, same_bytes, stored, write, write_notebook

from lccmaint.pipeline import forks, scratch, terminal


def test_a_study_gives_the_same_bytes_alone_in_any_order_and_without_fork(monkeypatch):
    write_notebook("spoiler.ipynb", SPOILER, DOUBLE)
    for name, price in [("a", 1), ("b", 2)]:
        write(f"{name}.yaml", f"notebook: spoiler.ipynb\nprice: {price}")
    numbers("a.yaml", "b.yaml", "--jobs=1", "--out=first")
    numbers("b.yaml", "a.yaml", "--jobs=1", "--out=last")
    monkeypatch.setattr(forks, "CAN_FORK", False)
    numbers("a.yaml", "--out=alone")
    assert same_bytes("first/a") == same_bytes("last/a") == same_bytes("alone/a")
    assert same_bytes("first/b") == same_bytes("last/b")
    printed = stored("alone/a", "notebook.ipynb")["cells"][-2]["outputs"][0]["text"]
    assert printed == ["3.141592653589793 False 8 20 False\n"]


def test_a_case_of_our_notebook_is_the_same_from_a_warm_server_and_a_new_process(monkeypatch):
    write("s.yaml", "notebook: discounted_replacement\nsweep: {failure_cost: [5e4, 9e4]}")
    numbers("s.yaml", "--jobs=1")
    monkeypatch.setattr(forks, "CAN_FORK", False)
    name = "s--failure_cost-9e4"
    numbers(f"reports/{name}/inputs/{name}.yaml", "--out=alone")
    assert same_bytes(f"alone/{name}") == same_bytes(f"reports/{name}")
    answer = stored("reports/s")["answer"].replace("\xa0", " ")
    cost = stored("reports/s--failure_cost-5e4")["results"]["headline"]["annual_cost"]
    assert "cost of a failure €50,000" in answer and f"€{cost:,.0f}," in answer


def test_forked_kernels_do_not_share_their_random_numbers():
    write_notebook(
        "dice.ipynb", "import numpy as np\nimport pandas\nprice = np.random.rand()", DOUBLE
    )
    draws = set()
    for _ in range(2):
        numbers("dice.ipynb", "--force")
        draws.add(stored("reports/dice")["results"]["headline"]["cost"])
    assert len(draws) == 2


@pytest.mark.skipif(not forks.CAN_FORK, reason="needs fork")
def test_a_run_goes_on_after_its_server_was_killed(report):
    numbers("study.yaml", "--force")
    for server in forks._servers.values():
        if server.process.poll() is None and not server._loaded:
            server.process.kill()
            server.process.wait()
    numbers("study.yaml", "--set=price=1")
    assert stored(report)["results"] == {"headline": {"cost": 2}}


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_the_cause_of_death_is_not_taken_from_earlier_output():
    code = "import os\nos.write(2, b'a harmless remark\\n')\nos.kill(os.getpid(), price)"
    write_notebook("own.ipynb", code, parameters="price = 9")
    message = numbers("own.ipynb", status=1).stderr
    assert "killed, most likely because memory ran out" in message and "harmless" not in message


def test_a_long_run_says_where_it_is(monkeypatch):
    monkeypatch.setattr(terminal, "FIRST_WORD", 0.2)
    write_notebook("slow.ipynb", "md:## Simulation", "import time\ntime.sleep(2.5)")
    assert "s, at cell 4 of 4 (Simulation)" in numbers("slow.ipynb").stderr


def test_only_the_scratch_folders_of_dead_runs_are_cleared(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    for name in ("inputs/lives.csv", "output/results.json", scratch.LOCK):
        write(f"lccmaint-deadbeef/{name}", "")
    Path("lccmaint-deadbeef/inputs").chmod(0o500)
    write("lccmaint-halfgone/kernel.log", "")
    write("lccmaint-my_notes/inputs/lives.csv", "mine")
    with scratch.scratch_folder() as live:
        write(live / "inputs" / "lives.csv", "in use")
        scratch.clear_abandoned()
        assert contents(live)["inputs/lives.csv"] == b"in use"
    assert [path.name for path in tmp_path.glob("lccmaint-*")] == ["lccmaint-my_notes"]
