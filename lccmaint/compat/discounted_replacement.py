"""What only the first release's notebook 01 calls."""

from typing import Any

from matplotlib.axes import Axes

from lccmaint.report.document import Report
from lccmaint.studies.discounted_replacement.plots import cost_by_interval


def annual_cost(report: Report, model: Any, method: str, end: float) -> Axes:
    return cost_by_interval(report, model, model.steps(method), model.optimum(method), end)
