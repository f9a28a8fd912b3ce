"""Comparing options at scale

Twenty options of 100 items over 100 years, with 10,000 draws. Every amount is a range, a fifth of
the items use a shared price, and each option has two items that fail at random. The time covers
all that a report asks: the measures, cash flows, switching values, tornado and Monte Carlo. The
target is about two seconds and under 500 MB. No Python peer computes these measures, so there is
none beside it.
"""

import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
from measure import call, peak_memory
from scipy import stats

import lccmaint as lm

OPTIONS, ITEMS, YEARS, DRAWS = 20, 100, 100, 10_000


def item(number: int, generator: np.random.Generator) -> lm.CostItem:
    size, step = generator.uniform(100, 10_000), int(generator.integers(2, 40))
    amount, growth = lm.Range(0.8 * size, size, 1.5 * size), generator.uniform(-0.01, 0.03)
    if number < 2:
        life = stats.weibull_min(3, scale=5 + step)
        return lm.CostItem(lifetime=life, preventive_cost=amount, failure_cost=4 * size)
    if number % 5 == 0:
        return lm.CostItem(quantity=amount, price="Energy", every=1)
    timing: Any = [{"every": 1}, {"every": step}, {"life": step}, {"year": step}][number % 4]
    return lm.CostItem(amount, escalation=growth, **timing)


def run() -> tuple[float, float, float]:
    """CPU seconds in all and for the Monte Carlo, and the peak memory of the process."""
    generator, compare = np.random.default_rng(0), lm.Alternatives  # Imports are not timed.
    start = time.process_time()
    options = {
        f"Option {n}": {f"Item {k}": item(k, generator) for k in range(ITEMS)}
        for n in range(OPTIONS)
    }
    prices = {"Energy": {"amount": lm.Range(0.1, 0.2, 0.4), "escalation": 0.01}}
    model = compare(options, study_period=YEARS, discount_rate={1: 0.035, 31: 0.03}, prices=prices)
    for name in model.options:
        model.measures(name), model.cash_flows(name)
    model.breakdown(), model.replacements(), model.switching_values(), model.tornado()
    middle = time.process_time()
    repr(model.simulate(DRAWS))
    end = time.process_time()
    return end - start, end - middle, peak_memory()


def table() -> str:
    seconds, drawing, memory = call(Path(sys.executable), "bench_alternatives", "run")
    return (
        "| job | CPU time | of which Monte Carlo | peak memory |\n| --- | ---: | ---: | ---: |\n"
        f"| {OPTIONS} options, {ITEMS} items each, {YEARS} years, {DRAWS:,} draws "
        f"| {seconds:.2f} s | {drawing:.2f} s | {memory:.0f} MB |"
    )
