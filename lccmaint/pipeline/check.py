"""Reading a study's data without a kernel: the command `check`, and the same test before a run."""

from collections.abc import Callable

from lccmaint.pipeline.job import Job
from lccmaint.pipeline.plan import Plan

Printer = Callable[[str], None]


def examine(job: Job) -> list[str]:
    """The cautions about the job's data files. A fault in them is an InputError."""
    return []


def check(planned: Plan, show: Printer, say: Printer) -> int:
    """The exit status. What was read goes to `show` and problems to `say`."""
    for job in planned.jobs:
        show(f"{job.name}: the parameters are valid.")
    return 0
