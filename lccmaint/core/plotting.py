"""What the `plot(ax=None)` methods share. matplotlib is loaded only when one is called."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from lccmaint.core.checks import FloatArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes
else:
    Axes = Any

__all__ = ["EAC", "Axes", "axes", "cost_curve", "intervals_around"]

EAC = "Equivalent annual cost (EAC)"


def axes(ax: "Axes | None", x: str, y: str) -> Axes:
    """`ax`, or else pyplot's current axes, with these labels unless it has labels already."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.gca()
    ax.set(xlabel=ax.get_xlabel() or x, ylabel=ax.get_ylabel() or y)
    return ax


def intervals_around(best: float, typical: float, longest: float = np.inf) -> FloatArray:
    """Intervals that show the valley at `best`, or the curve around `typical` if it has none."""
    end = min(2.5 * (best if 0 < best < np.inf else typical), longest)
    return np.linspace(end / 50, end, 246)


def cost_curve(
    ax: Axes,
    x: ArrayLike,
    costs: ArrayLike,
    best: tuple[float, float],
    never: float = np.inf,
    **style: Any,
) -> Axes:
    """Draw costs with the `best` point ringed, and the cost of `never` acting as a dotted line.

    The cost axis shows the valley, and keeps in view whatever was drawn on it before.
    """
    earlier = ax.get_ylim() if ax.has_data() else ()
    colour = ax.plot(np.asarray(x), np.asarray(costs), **style)[0].get_color()
    if np.isfinite(best).all():
        ax.plot(*best, marker="o", linestyle="", color=colour, markerfacecolor="white", zorder=5)
    drawn = np.append(costs, [best[1], never])
    drawn = drawn[np.isfinite(drawn)]
    if not drawn.size:
        return ax
    least = drawn.min()
    foot = np.min(costs, initial=drawn.max())  # above the least, if never acting is best
    top = min(drawn.max(), foot + 1.5 * abs(foot)) if least else np.median(drawn)
    if never <= least + 4 * abs(least):
        top = max(top, never)
        ax.axhline(never, color=colour, linestyle=":", linewidth=1)
    if top - least > 1e-9 * abs(top):
        limits = (least - 0.1 * (top - least), top + 0.1 * (top - least), *earlier)
        ax.set_ylim(min(limits), max(limits))
    return ax
