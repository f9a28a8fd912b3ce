"""Drawings of notebook 04 that are too long for a cell."""

from typing import Any

import numpy as np

from lccmaint.models.overhaul.model import Overhaul, OverhaulOptimum
from lccmaint.report.figures import BLUE, GREY, INK, ORANGE


def two_lives(ax: Any, model: Overhaul, best: OverhaulOptimum, title: str) -> None:
    """The operating cost over two lives, with and without the overhauls."""
    life, times = best.replacement_age, np.array(best.overhaul_times)
    ages = np.union1d(np.linspace(0, life, 60), [*times, *np.nextafter(times, 0)])
    clock = np.append(ages, life + ages)
    without, overhauled = model.operating_cost(ages), model.operating_cost(ages, times)
    ax.plot(clock, np.tile(without, 2), color=GREY, ls=":", label="Without overhauls")
    ax.plot(clock, np.tile(overhauled, 2), color=BLUE, ls="-", label="With overhauls")
    before = np.tile(model.operating_cost(np.nextafter(times, 0), times), 2)
    ax.plot(np.append(times, life + times), before, "v", color=ORANGE, ls="", label="Overhaul")
    ax.plot([life, 2 * life], overhauled[[-1, -1]], "s", color=INK, ls="", label="Replacement")
    ax.set_title(title)
