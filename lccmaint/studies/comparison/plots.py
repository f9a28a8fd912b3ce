"""Results by scenario: lines against a swept number, or else one bar a scenario."""

import math
import textwrap
from collections import defaultdict
from typing import Any

from matplotlib.axes import Axes

from lccmaint.report.document import Report
from lccmaint.report.figures import BLUE, COLOURS, ORANGE, drawing, mark
from lccmaint.report.formats import is_number
from lccmaint.report.schemas.words import lowered
from lccmaint.studies.comparison.scenarios import Comparison, Input, Result
from lccmaint.studies.comparison.wording import leading

MOST_BARS = 12


@drawing
def first_result(report: Report, found: Comparison) -> Axes | None:
    if not (results := leading(found)):
        return None
    ax = report.axes(height=min(2.5, _height(found)))
    _draw(report, ax, found, results[0], found.with_cost(min)[:1])
    return ax


@drawing
def other_results(report: Report, found: Comparison) -> None:
    results = leading(found)[1:7]
    if not results:
        return
    across = 3 if len(results) % 3 == 0 and not _as_bars(found) else min(2, len(results))
    rows = -(-len(results) // across)
    shape = {"rows": rows, "columns": across, "height": min(8.4, 0.9 * rows * _height(found))}
    panels: Any = report.axes(**shape, sharey=_as_bars(found))  # type: ignore[arg-type]
    panels = panels if len(results) > 1 else [panels]
    for ax, result in zip(panels, results, strict=False):
        _draw(report, ax, found, result, [])
    for ax in panels[len(results) :]:
        ax.set_axis_off()
    caption = "The other results by scenario."
    if any(math.inf in result.values for result in results):
        caption += " A result of never is left blank."
    report.figure("other_results", panels[0], caption)


def _as_bars(found: Comparison) -> bool:
    return _lines(found)[0] is None and len(found.names) <= MOST_BARS


def _height(found: Comparison) -> float:
    return 0.8 + 0.26 * len(found.names) if _as_bars(found) else 2.3


def _draw(report: Report, ax: Axes, found: Comparison, result: Result, marked: list[int]) -> None:
    scale = 100 if result.unit == "percent" else 1
    values = [scale * v if is_number(v) and math.isfinite(v) else math.nan for v in result.values]
    unit = {"money": report.parameters.currency, "years": "years", "percent": "%"}.get(result.unit)
    ax.set_title(f"{result.label} ({unit})" if unit else result.label)
    swept, groups = _lines(found)
    places: list[float] = list(range(1, len(values) + 1))
    if _as_bars(found):
        ax.barh(places, values, color=[ORANGE if n in marked else BLUE for n in range(len(values))])
        ax.set_yticks(places, [name if len(name) < 48 else f"{name[:46]}…" for name in found.names])
        ax.set_ylim(len(values) + 0.5, 0.5)
        ax.grid(False, axis="y")
        ax.locator_params(axis="x", nbins=4)
        ax.bar_label(ax.containers[0], [" cheapest" * (n in marked) for n in range(len(values))])  # type: ignore[arg-type]
        ax.margins(x=0.18)
        return
    if swept:
        percent = all(words.endswith("%") for words in swept.words)
        places = [value * (100 if percent else 1) for value in swept.values]
        thin: dict[str, Any] = {"color": BLUE, "ls": "-", "lw": 0.6}
        for label, members in groups.items():
            points = sorted((places[n], values[n]) for n in members)
            style = {"label": textwrap.shorten(label, 70)} if len(groups) <= len(COLOURS) else thin
            ax.plot(*zip(*points, strict=True), marker="o", ms=2.5, **style)
        # The unit is what its words hold besides the number.
        unit = " ".join(swept.words[-1].translate(dict.fromkeys(map(ord, "0123456789.,−"))).split())
        ax.set_xlabel(f"{swept.label} ({unit})" if unit else swept.label)
        ax.locator_params(axis="x", nbins=5 if len(ax.figure.axes) < 3 else 3)
    else:
        ax.plot(places, values, "o", ls="")
        ax.set_xlabel("Scenario, in the order of the table")
        ax.locator_params(axis="x", integer=True)
    for n in marked:
        mark(ax, places[n], values[n], "cheapest", below=True)


def _lines(found: Comparison) -> tuple[Input | None, dict[str, list[int]]]:
    """The number with the most values, and the scenarios that differ in it alone."""
    numeric = [each for each in found.inputs.values() if all(map(is_number, each.values))]
    swept = max(numeric, key=lambda each: len(set(each.values)), default=None)
    groups = defaultdict(list)
    for n in range(len(found.names)):
        others = (each for each in found.inputs.values() if each is not swept)
        groups[", ".join(f"{lowered(each.label)} {each.words[n]}" for each in others)].append(n)
    named = not all(swept and swept.words[n] in name for n, name in enumerate(found.names))
    return (
        swept
        if min(map(len, groups.values())) > 1 and not (named and len(found.names) <= MOST_BARS)
        else None
    ), groups
