"""The size targets of reading records, fitting them and forecasting a register."""

from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from scipy import stats

import lccmaint as lm
from lccmaint.records.register import AssetClass, read_register
from lccmaint.records.table import ReadOptions

CLASSES = {
    "pump": AssetClass(stats.weibull_min(3.3, scale=13.6)),
    "valve": AssetClass(stats.gamma(9, scale=3)),
    "switchgear": AssetClass(stats.norm(35, 7)),
    "cable": AssetClass(stats.lognorm(0.4, scale=45)),
    "meter": AssetClass(stats.expon(scale=14)),
}


def saved(table: pd.DataFrame, use: Callable[[Path], object]) -> Callable[[], object]:
    """A job on a CSV file, which lasts as long as the job does."""
    folder = TemporaryDirectory()
    table.to_csv(Path(folder.name, "table.csv"), index=False)
    return lambda: use(Path(folder.name, "table.csv"))


def lives(size: int) -> pd.DataFrame:
    """Simulated Weibull lives, half of them entered late and about half censored."""
    generator = np.random.default_rng(1)
    entry = generator.uniform(-15, 15, size).clip(0)
    life = 20 * ((entry / 20) ** 3 + generator.exponential(size=size)) ** (1 / 3)
    end = entry + generator.uniform(1, 28, size)
    event = np.where(life < end, "failed", "censored")
    time = np.minimum(life, end)
    return pd.DataFrame({"id": np.arange(size), "time": time, "event": event, "entry": entry})


def assets(size: int) -> pd.DataFrame:
    """A simulated register in which every asset has its own age and costs."""
    generator = np.random.default_rng(2)
    price = generator.uniform(2000, 30_000, size).round()
    return pd.DataFrame(
        {
            "id": np.arange(size),
            "class": generator.choice(list(CLASSES), size),
            "age": generator.uniform(0, 25, size).round(2),
            "preventive_cost": price,
            "failure_cost": (price * generator.uniform(2, 6, size)).round(),
        }
    )


def portfolio_of(path: Path) -> lm.Portfolio:
    register = read_register(path, ReadOptions(), CLASSES)
    return lm.Portfolio(
        register.lifetimes,
        asset_class=register.group,
        age=register.age,
        preventive_cost=register.preventive_cost,
        failure_cost=register.failure_cost,
        discount_rate=0.04,
    )


def read_and_fit(scale: int) -> Callable[[], object]:
    def job(path: Path) -> object:
        fit = lm.fit_lifetime(lm.read_records(path), distribution="best")
        return fit.confidence_intervals()

    return saved(lives(100_000 * scale), job)


def read_and_forecast(scale: int) -> Callable[[], object]:
    return saved(assets(10_000 * scale), lambda path: portfolio_of(path).forecast(50))


def read_and_plan(scale: int) -> Callable[[], object]:
    return saved(
        assets(10_000 * scale), lambda path: portfolio_of(path).plan(8_000_000 * scale, 10)
    )


JOBS: dict[str, tuple[str, Callable[[int], Callable[[], object]]]] = {
    "100,000 lifetime records read, and five families fitted": (
        "a million in about 10 s",
        read_and_fit,
    ),
    "10,000 assets read, with a 50-year forecast": (
        "100,000 in about a minute, under 2 GB",
        read_and_forecast,
    ),
    "10,000 assets read, with a 10-year budget plan": ("linear growth", read_and_plan),
}
