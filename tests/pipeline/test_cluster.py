"""A real Dask scheduler and workers, on loopback and in folders of their own."""

import contextlib
import json
import os
import socket

import psutil
import pytest
from studies import (
    DOUBLE,
    SPOILER,
    lccmaint,
    numbers,
    process,
    same_bytes,
    stored,
    wait_until,
    write,
    write_notebook,
)

from lccmaint.pipeline import workers

pytest.importorskip("distributed")
QUIET = ("--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0")


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with contextlib.ExitStack() as stack:

        def start(role, *words):
            folder = tmp_path_factory.mktemp(role)
            log = stack.enter_context((folder / "log").open("w"))
            options = {"cwd": folder, "stderr": log, "env": os.environ | {"TMPDIR": str(folder)}}
            command = ("-m", f"distributed.cli.dask_{role}", *QUIET, *words)
            return stack.enter_context(process(*command, **options))

        card = tmp_path_factory.mktemp("cluster") / "scheduler.json"
        start("scheduler", "--port=0", f"--scheduler-file={card}")
        text = wait_until(
            lambda: card.exists() and card.read_text().rstrip().endswith("}") and card.read_text()
        )
        address = json.loads(text)["address"]
        yield address, lambda: start("worker", address, "--no-nanny", "--nthreads=1")


def test_a_cluster_without_workers_is_named(cluster, report):
    result = numbers("study.yaml", "--force", "--timeout=1", "--scheduler", cluster[0], status=1)
    assert "the Dask cluster has no worker left" in result.stderr
    lccmaint("verify", report)


def test_a_batch_outlives_a_lost_worker(cluster, report, tmp_path):
    address, start_worker = cluster
    start_worker(), start_worker()
    sign = tmp_path / "sign"
    write("other.yaml", f"notebook: small.ipynb\nprice: 5\nmode: wait {sign}")
    here = stored(report)
    words = ("run", "study.yaml", "other.yaml", "--force", "--scheduler", address, "--format=html")
    with process("-m", "lccmaint", *words) as run:
        wait_until(sign.exists)
        kernel = psutil.Process(int(sign.read_text()))
        assert run.pid not in [parent.pid for parent in kernel.parents()]
        next(p for p in kernel.parents() if "distributed.cli.dask_worker" in p.cmdline()).kill()
        errors = run.communicate(timeout=180)[1]
    assert run.returncode == 0, errors
    assert stored(report) == here
    assert stored("reports/other")["results"] == {"headline": {"cost": 10}}
    assert "report.html" in stored("reports/other", "manifest.json")["outputs"]
    lccmaint("verify", "reports/other")


def test_studies_on_one_worker_give_the_same_bytes_as_here(cluster):
    write_notebook("spoiler.ipynb", SPOILER, DOUBLE)
    for name in "abc":  # more than there are workers
        write(f"studies/{name}.yaml", "notebook: ../spoiler.ipynb")
    cluster[1]()
    numbers("studies", "--scheduler", cluster[0], "--out=there")
    numbers("studies")
    for name in "abc":
        assert same_bytes(f"there/{name}") == same_bytes(f"reports/{name}")


def test_an_address_where_no_scheduler_answers(report, monkeypatch):
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        result = numbers("study.yaml", "--force", "--scheduler", address, status=2)
    assert "no Dask scheduler answers" in result.stderr
