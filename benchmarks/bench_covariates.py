"""A Weibull fit with three covariates

The 12,000 insulator strings of ReLife, which are simulated, censored and left-truncated. Where
LCCMAINT_FIELD_DATA does not name their folder, like records are drawn from the same fit. Times are
CPU times, and a higher log-likelihood is a better fit. The target is 10 times the quicker peer.
"""

import os
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from measure import call

COVARIATES = ["pHCl", "pH2SO4", "HNO3"]


def records() -> tuple[pd.DataFrame, str]:
    """The records, and what they are."""
    file = Path(os.environ.get("LCCMAINT_FIELD_DATA", ""), "insulator_strings.csv")
    if file.is_file():
        return pd.read_csv(file), "ReLife's insulator strings"
    random, size = np.random.default_rng(1), 12_000
    z = random.normal([0.55, 1.7, 0.25], [0.17, 0.06, 0.05], (size, 3)).round(2)
    scale, entry = 50.7 * np.exp(z @ [-2.03, 1.38, -1.77]), random.integers(-20, 45, size).clip(0)
    life = scale * ((entry / scale) ** 2.17 + random.exponential(size=size)) ** (1 / 2.17)
    columns = {"time": np.minimum(life, entry + 30), "event": life < entry + 30, "entry": entry}
    return pd.DataFrame(columns | dict(zip(COVARIATES, z.T, strict=True))), "like records"


def ours(data: pd.DataFrame) -> Callable[[], float]:
    import lccmaint as lm

    return lambda: lm.fit_lifetime(data, covariates=data[COVARIATES]).log_likelihood


def lifelines(data: pd.DataFrame) -> Callable[[], float]:
    from lifelines import WeibullAFTFitter

    return lambda: WeibullAFTFitter().fit(data, "time", "event", entry_col="entry").log_likelihood_


def relife(data: pd.DataFrame) -> Callable[[], float]:
    from relife.lifetime_models import ParametricAcceleratedFailureTime, Weibull

    age, entry = data["time"].to_numpy(float), data["entry"].to_numpy(float)
    failed, z = data["event"].to_numpy(bool), [data[name].to_numpy() for name in COVARIATES]

    def job() -> float:
        model = ParametricAcceleratedFailureTime(Weibull())
        return -model.fit(age, z, event=failed, entry=entry).fitting_results.neg_log_likelihood

    return job


def timed(side: str) -> tuple[float, float]:
    """The least CPU time of a few fits, and the log-likelihood."""
    warnings.simplefilter("ignore")
    job, times = globals()[side](records()[0]), []
    for _ in range(4):
        start = time.process_time()
        height = job()
        times.append(time.process_time() - start)
    return min(times), float(height)


def table() -> str:
    found: dict[str, Any] = {"lccmaint": call(Path(sys.executable), __name__, "timed", "ours")}
    if peers := os.environ.get("LCCMAINT_PEERS"):
        for name in ("lifelines", "ReLife"):
            found[name] = call(Path(peers), __name__, "timed", name.lower())
    rows = [
        f"| {name} | {seconds:.3f} s | {seconds / found['lccmaint'][0]:.0f} | {height:,.4f} |"
        for name, (seconds, height) in found.items()
    ]
    heading = f"| fit to {records()[1]} | time | times ours | log-likelihood |"
    return "\n".join([heading, "| --- | --- | --- | --- |", *rows])
