"""After each fault the earlier report is whole, the cause is named, and the next run works."""

import ctypes
import errno
import json
import os
import signal
import sys
from pathlib import Path

import nbformat
import pytest
from studies import contents, is_gone, numbers, process, stored, wait_until, write

from lccmaint.pipeline import store

RUN = ("-m", "lccmaint", "run", "study.yaml", "--format", "none")
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and permissions")


@pytest.fixture
def survives(report):
    before = contents(report)
    yield
    assert contents(report) == before
    numbers("study.yaml", "--set", "price=4")
    assert stored(report)["results"] == {"headline": {"cost": 8}}
    left = {path.name for path in report.parent.iterdir()}
    assert left <= {"study", "other", "index.html", store.LOCK}


def waiting_kernel(sign):
    wait_until(sign.exists)
    return int(sign.read_text())


def test_an_error_names_the_cell_and_stops_no_other_study(survives):
    write("study.yaml", "notebook: small.ipynb\nmode: raise")
    write("other.yaml", "notebook: small.ipynb")
    result = numbers("study.yaml", "other.yaml", status=1)
    assert "ZeroDivisionError: division by zero, in cell 3" in result.stderr
    assert "Traceback" not in result.output
    assert result.stdout.startswith("other: done -> ")
    partial = nbformat.read("reports/study.failed.ipynb", 4)
    assert partial.cells[-2].outputs[-1].ename == "ZeroDivisionError"
    write("study.yaml", "notebook: small.ipynb")


def test_a_kernel_that_dies(survives):
    assert (
        "the kernel died in cell 3 (`import os, pathlib, time`): it exited with status 1"
        in numbers("study.yaml", "--set=mode=die", status=1).stderr
    )


def test_a_kernel_that_hangs(survives, tmp_path):
    sign = tmp_path / "sign"
    result = numbers("study.yaml", f"--set=mode=wait {sign}", "--timeout=4", status=1)
    assert "timed out" in result.stderr and "--timeout" in result.stderr
    # On a busy machine the time may be up before the kernel has started.
    assert not sign.exists() or is_gone(int(sign.read_text()))


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_an_interrupted_run_leaves_no_kernel(survives, tmp_path, name):
    sign = tmp_path / "sign"
    # A shell that starts the tests in the background would have them ignore Ctrl-C.
    default = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with process(
        *RUN, f"--set=mode=wait {sign}", env=os.environ | {"TMPDIR": str(tmp_path)}, **default
    ) as run:
        kernel = waiting_kernel(sign)
        run.send_signal(getattr(signal, name))
        errors = run.communicate(timeout=60)[1]
        wait_until(lambda: is_gone(kernel), 30)
    if name == "SIGINT":
        assert run.returncode == 130
        assert errors.splitlines()[-1].startswith("Interrupted.")
        assert not (tmp_path / "reports" / store.WORK).exists()
        assert not list(tmp_path.glob("lccmaint-*"))


KILLED = """
import os, pathlib, sys
from lccmaint.pipeline import store

def die_after(function):
    return lambda *args: (function(*args), os._exit(9))

if sys.argv[1] == "writing":
    store._write = die_after(store._write)
else:  # between the two steps that a system without an exchange needs
    store._exchange = lambda *paths: False
    pathlib.Path.rename = die_after(pathlib.Path.rename)
with store.hold(pathlib.Path("reports"), print):
    store.publish(pathlib.Path("reports/study"), {"results.json": b"new", "manifest.json": b"new"})
"""


@pytest.mark.parametrize("moment", ["writing", "swapping"])
def test_killed_in_the_middle_of_a_write(survives, report, moment):
    with process("-c", KILLED, moment) as run:
        assert run.wait() == 9
    assert list(Path("reports", store.WORK).rglob("results.json"))
    assert report.exists() == (moment == "writing")
    assert "unchanged" in numbers("study.yaml").stdout


def test_a_full_disk(survives):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "fsync", full)
        result = numbers("study.yaml", "--set=price=1", status=1)
    assert f"cannot write {Path('reports/study')}: {os.strerror(errno.ENOSPC)}" in result.stderr


def obey_permissions():
    """Root writes anywhere, unless it gives that power up."""
    drop_from_bounding_set, override_permissions = 24, 1
    if os.geteuid() == 0:
        ctypes.CDLL(None).prctl(drop_from_bounding_set, override_permissions, 0, 0, 0)


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux capabilities")
def test_a_read_only_folder(survives, report):
    report.parent.chmod(0o555)
    with process(*RUN, "--set=price=1", preexec_fn=obey_permissions) as run:
        errors = run.communicate()[1]
    report.parent.chmod(0o755)
    assert run.returncode == 2
    assert errors == "cannot write to the output folder reports: Permission denied\n"


def test_a_second_run_waits_for_the_first(report, tmp_path):
    sign = tmp_path / "sign"
    with process(*RUN, f"--set=mode=wait {sign}", "--set=price=1") as first:
        waiting_kernel(sign)
        with process(*RUN, "--set=price=2") as second:
            assert "Another run is writing to reports" in second.stderr.readline()
            assert stored(report)["parameters"]["price"] == 21
            sign.unlink()
            assert (first.wait(), second.wait()) == (0, 0)
    assert stored(report)["results"] == {"headline": {"cost": 4}}


@pytest.mark.parametrize("name", ["thesis.docx", "manifest.json"])
def test_a_folder_that_is_not_ours_is_never_replaced(report, name):
    write(f"mine/study/{name}", '{"format": 1}')
    assert "It is left as it is" in numbers("study.yaml", "--out=mine", status=2).stderr
    assert contents("mine/study") == {name: b'{"format": 1}'}


def test_what_others_put_beside_our_files_is_kept(report, monkeypatch):
    monkeypatch.setattr(store, "_exchange", lambda *paths: False)  # as on Windows and macOS
    write(report / "notes" / "review.txt", "looks right")
    write("reports/index.html", "<p>mine</p>")
    result = numbers("study.yaml", "--set=price=1")
    assert stored(report)["parameters"]["price"] == 1
    assert (report / "notes" / "review.txt").read_text() == "looks right"
    assert Path("reports/index.html").read_text() == "<p>mine</p>"
    assert "notes/review.txt" in result.stderr
    assert "index.html was not written by lccmaint" in result.stderr


def test_a_newer_format_is_not_overwritten(report):
    write(report / "manifest.json", json.dumps(stored(report, "manifest.json") | {"format": 2}))
    before = contents(report)
    assert "format 2, newer than" in numbers("study.yaml", "--force", status=2).stderr
    assert contents(report) == before


def test_each_edit_to_an_output_is_set_aside(report):
    for remark, name in [("one", "notebook.ipynb"), ("two", "notebook-2.ipynb")]:
        write(report / "notebook.ipynb", remark)
        assert str(Path("reports/study.kept", name)) in numbers("study.yaml").stderr
    assert contents("reports/study.kept") == {"notebook.ipynb": b"one", "notebook-2.ipynb": b"two"}
    assert not numbers("study.yaml", "--force").stderr


def test_a_report_that_is_held_open_costs_no_finished_study(report):
    rename, held = Path.rename, Path("reports/study/results.json")

    def as_on_windows(path, target):
        if path in (held, held.parent):
            raise PermissionError(errno.EACCES, "Access is denied")
        return rename(path, target)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(store, "_exchange", lambda *paths: False)
        patch.setattr(store, "PAUSES", (0,))
        patch.setattr(Path, "rename", as_on_windows)
        assert f"Close {held} and run" in numbers("study.yaml", "--set=price=1", status=1).stderr
        assert stored(report)["parameters"]["price"] == 21
        finished = contents("reports/study.new")
        patch.setattr(Path, "rename", rename)
        patch.setattr("lccmaint.pipeline.batch.Batch._workers", None)
        numbers("study.yaml", "--set=price=1")
    assert contents(report) == finished and not Path("reports/study.new").exists()
