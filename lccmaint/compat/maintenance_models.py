"""What only the first release's notebook 03 calls."""

from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes

from lccmaint.report.document import Report
from lccmaint.studies.maintenance_models import plots


def learning(
    report: Report, models: Mapping[str, Any], ages: Mapping[int, float], reach: float, x: str
) -> Axes:
    optima = [model.optimum() for model in models.values()]
    return plots.learning(report, models, optima, ages, reach, x)
