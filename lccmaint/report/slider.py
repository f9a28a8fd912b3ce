"""A slider that redraws a figure, for JupyterLab."""

import math
from collections.abc import Callable
from typing import Any

from IPython.display import display

from lccmaint.errors import InputError
from lccmaint.report import figures

STEPS = 100


def show_slider(
    draw: Callable[[float], Any], label: str, low: float, high: float, value: float
) -> None:
    try:
        import ipywidgets
    except ImportError:
        display({"text/plain": "The slider needs ipywidgets, from the extra `lab`."}, raw=True)
        return
    step = 10 ** math.floor(math.log10((high - low) / STEPS * 2)) if high > low else 1
    slider = ipywidgets.FloatSlider(
        value,
        min=low,
        max=high,
        step=step,
        description=label,
        readout_format=f",.{max(0, -round(math.log10(step)))}f",
        continuous_update=False,
        style={"description_width": "initial"},
        layout={"width": f"{figures.SCREEN_WIDTH}px"},
    )
    picture = ipywidgets.Image(format="png", width=figures.SCREEN_WIDTH)
    problem = ipywidgets.Label()

    def redraw(_: Any = None) -> None:
        try:
            figure = draw(slider.value).figure
        except InputError as error:
            picture.value, problem.value = b"", str(error)
        else:
            figures.finish(figure)
            picture.value, problem.value = figures.as_png(figure), ""

    redraw()
    slider.observe(redraw, "value")
    display(ipywidgets.VBox([slider, picture, problem]))
