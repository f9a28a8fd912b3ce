"""Condition-based maintenance of an almost certain process.

The best interval and limit for the cylinder, as its wear becomes more predictable; a standard
deviation of 0.15 is about the least that is accepted. No peer has this model. The times are the
least CPU time of three runs. The check prices a limit of zero by `AgeReplacement`, which is the
same policy and shares none of the tables.
"""

import time

import lccmaint as lm

COSTS = {"failure_cost": 100_000, "discount_rate": 0.05}
TARGET = 1.5  # seconds


def row(sd_rate: float, downtime_cost: float | None) -> list[str]:
    wear, times = lm.GammaProcess(mean_rate=100 / 15, sd_rate=sd_rate), []
    given = COSTS | {"inspection_cost": 100, "downtime_cost": downtime_cost}
    for _ in range(3):
        start = time.process_time()
        model = lm.ConditionBased(wear, failure_level=100, preventive_cost=30_000, **given)
        best = model.optimum()
        times.append(time.process_time() - start)
    check = ""
    if downtime_cost is None:
        by_age = lm.AgeReplacement(wear.first_passage(100), preventive_cost=30_100, **COSTS)
        check = (
            f"{abs(model.cost_rate(best.interval, 0) / by_age.cost_rate(best.interval) - 1):.0e}"
        )
    return [
        f"{sd_rate:g}",
        "noticed" if downtime_cost is None else "hidden",
        f"{best.interval:.2f}",
        f"{min(times):.2f} s",
        check,
        f"about 1 s (at most {TARGET:g}): {'met' if min(times) <= TARGET else '**missed**'}",
    ]


def table() -> str:
    rows = [["Standard deviation", "Failure", "Interval", "Time", "Difference in the check"]]
    rows = [[*rows[0], "Target"], ["---"] * 6]
    rows += [row(sd, down) for sd in (1.81, 0.5, 0.2, 0.15) for down in (None, 20_000)]
    return "\n".join(f"| {' | '.join(each)} |" for each in rows)
