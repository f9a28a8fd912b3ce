"""The one figure style: readable in grey and by colour-blind readers, and the same bytes twice."""

import functools
import io
import logging
import os
import re
import warnings
from collections.abc import Callable
from itertools import accumulate
from typing import Any, TypeVar, cast

import matplotlib as mpl
import numpy as np
from cycler import cycler
from matplotlib import font_manager, ticker
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from lccmaint.report.blocks import NUMBERS_ONLY
from lccmaint.shipped import FONTS

# After Okabe and Ito. Line styles carry the same distinction without colour.
BLUE, ORANGE, GREEN, PURPLE, SKY, YELLOW = COLOURS = (
    "#0b5a8c", "#d55e00", "#009e73", "#b0568c", "#56b4e9", "#e69f00",
)  # fmt: skip
INK, GREY, PALE = "#1d2733", "#66717e", "#e3e8ed"
DASHES = ("-", "--", "-.", ":", (0, (6, 1.5)), (0, (3, 1, 1, 1, 1, 1)))
WIDTH = 6.5  # inches: the PDF's text width
SCREEN_WIDTH = 700  # pixels, in a notebook
MISSING_LETTERS = "Glyph .* missing|Matplotlib currently does not support"
Drawing = TypeVar("Drawing", bound=Callable[..., Any])

STYLE: dict[Any, Any] = {
    "font.family": ["Source Sans 3", "DejaVu Sans"],
    "font.size": 9.5,
    "text.parse_math": False,  # a user's $ is a dollar
    "text.color": INK,
    "axes.prop_cycle": cycler(color=COLOURS, linestyle=DASHES),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "grid.color": PALE,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "lines.linewidth": 1.6,
    "lines.markersize": 4,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "image.cmap": "cividis",
    "svg.fonttype": "none",
    "svg.hashsalt": "lccmaint",
}


@functools.cache
def _add_fonts() -> None:
    for font in sorted(FONTS.glob("SourceSans3-*.ttf")):
        font_manager.fontManager.addfont(font)


def use_style() -> None:
    _add_fonts()
    # It would remark that the fallback font has no semibold.
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    mpl.rcdefaults()
    mpl.rcParams.update(STYLE)


def drawing(function: Drawing) -> Drawing:
    """Mark a function that only draws. In a run for numbers alone it returns None at once."""

    @functools.wraps(function)
    def draw(*arguments: Any, **keywords: Any) -> Any:
        return None if os.environ.get(NUMBERS_ONLY) else function(*arguments, **keywords)

    return cast(Drawing, draw)


def new_axes(x: str, y: str, *, rows: int, columns: int, height: float, **options: Any) -> Any:
    figure = Figure(figsize=(WIDTH, height), layout="constrained")
    grid = figure.subplots(rows, columns, squeeze=False, **options)
    for ax in grid[-1]:
        ax.set_xlabel(x)
    for ax in grid[:, 0]:
        ax.set_ylabel(y)
    return grid.item() if grid.size == 1 else grid.ravel()


def mark(ax: Axes, x: float, y: float, label: str = "", *, below: bool = False) -> None:
    """Ring a point, such as the optimum, and label it. A point at infinity is left out."""
    if not np.isfinite([x, y]).all():
        return
    ax.plot(
        x, y, "o", ms=7, mfc="white", mec=INK, mew=1.3, color=INK, ls="", zorder=5, clip_on=False
    )
    bottom, top = ax.get_ylim()
    if below and label and ax.get_yscale() == "linear" and bottom < top:
        ax.set_ylim(min(bottom, y - 0.35 * (top - y)), top)  # room for the label
    left, right = ax.get_xlim()
    place = (x - left) / (right - left) if ax.get_xscale() == "linear" else 0.5
    ax.annotate(
        label,
        (x, y),
        xytext=(0, -9 if below else 9),
        textcoords="offset points",
        ha="left" if place < 0.15 else "right" if place > 0.85 else "center",
        va="top" if below else "bottom",
        bbox={"fc": "white", "ec": "none", "alpha": 0.8, "pad": 1},
        zorder=6,
    )


def focus(ax: Axes, costs: ArrayLike, factor: float = 2.5) -> None:
    """Cut the cost axis at `factor` times the least cost, so that the valley can be seen."""
    finite = np.ma.masked_invalid(costs)
    least, most = float(finite.min()), float(finite.max())
    top = min(most, least + (factor - 1) * abs(least))
    if top - least > 1e-9 * abs(top):
        ax.set_ylim(least - 0.22 * (top - least), top + 0.06 * (top - least))


def _tick(value: float, _: Any) -> str:
    return f"{round(value, 12) + 0.0:,.12g}".replace("-", "−")


def finish(figure: Figure) -> None:
    """Give the axes thousands separators, and a legend above if there are labels and none yet."""
    labelled: dict[str, Any] = {}
    for ax in figure.axes:
        for axis in (ax.xaxis, ax.yaxis):
            if isinstance(axis.get_major_formatter(), ticker.ScalarFormatter | ticker.LogFormatter):
                axis.set_major_formatter(ticker.FuncFormatter(_tick))
                axis.set_minor_formatter(ticker.NullFormatter())
            low, high = sorted(axis.get_view_interval())
            if isinstance(axis.get_major_locator(), ticker.LogLocator) and high < 100 * low:
                axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
        if ax.get_legend() is None:
            handles, labels = ax.get_legend_handles_labels()
            labelled |= dict(zip(labels, handles, strict=True))
    if labelled and not figure.legends:
        widths = sorted((len(label) + 10 for label in labelled), reverse=True)
        columns = max(1, sum(total <= 112 for total in accumulate(widths)))
        figure.legend(labelled.values(), labelled, loc="outside upper left", ncols=columns)


def as_svg(figure: Figure) -> str:
    text = io.StringIO()
    with warnings.catch_warnings():
        # Text stays text in the SVG, so the browser or the PDF engine finds the missing letters.
        warnings.filterwarnings("ignore", MISSING_LETTERS)
        # savefig would draw everything twice, once for the layout alone.
        unset = dict.fromkeys(["Date", "Creator", "Type", "Format"])
        FigureCanvasSVG(figure).print_svg(text, metadata=unset)
    svg = text.getvalue()
    svg = svg[svg.index("<svg") :].replace("'DejaVu Sans'", "Calibri, Arial, sans-serif")
    # Hundredths of a point are plenty, and one line a path keeps stored notebooks short.
    return re.sub(
        r'(?<= d=")[^"]+(?="[^<>]*/>)',
        lambda path: re.sub(r"(\.\d\d)\d+", r"\1", " ".join(path[0].split())),
        svg,
    )


def as_png(figure: Figure) -> bytes:
    """For JupyterLab, which shows no SVG in an untrusted notebook. A palette keeps it small."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image

    figure.set_dpi(1.5 * SCREEN_WIDTH / WIDTH)
    canvas, content = FigureCanvasAgg(figure), io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", MISSING_LETTERS)
        canvas.draw()
    picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    picture.quantize(48, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(content, "png")
    return content.getvalue()


def digest(figure: Figure) -> str:
    """A few digits that depend on every curve, for nbval to compare where it cannot see."""
    curves = [np.abs(line.get_xydata()) for ax in figure.axes for line in ax.lines]
    total = sum(float(np.asarray(curve)[np.isfinite(curve)].sum()) for curve in curves)
    return f"{len(curves)}:{total:.4g}"
