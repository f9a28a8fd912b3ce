"""Repair histories and condition ratings

Each fit starts from arrays of simulated records, on both sides, and its time is the least CPU
time of several runs. The million rows are read from a CSV file with dates, and taken through
every step of their study, up to the replacement age or the budget.
"""

import os
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
from measure import call, peak_memory

GRADES = ["good", "fair", "poor", "failed"]
COSTS = {"inspection_cost": 600, "preventive_cost": 40_000, "failure_cost": 150_000}
FITS = {
    "mcf": "Mean cumulative function",
    "minimal": "Power law",
    "kijima": "Kijima I",
    "ratings": "Markov chain",
}


def repairs(assets: int) -> pd.DataFrame:
    """About ten repairs an asset under Kijima I, and a row for each asset's end."""
    generator = np.random.default_rng(1)
    end, age, asset = generator.uniform(5, 15, assets), np.zeros(assets), np.arange(assets)
    parts = [pd.DataFrame({"id": asset, "time": end, "repair": 0})]
    while asset.size:
        hazard = (0.4 * age / 2.4) ** 2.4 + generator.exponential(size=asset.size)
        age = 0.6 * age + 2.4 * hazard ** (1 / 2.4)
        asset, age = asset[age < end[asset]], age[age < end[asset]]
        parts.append(pd.DataFrame({"id": asset, "time": age, "repair": 1}))
    return pd.concat(parts).sort_values(["id", "time"])


def ratings(assets: int) -> pd.DataFrame:
    """Five ratings an asset, one to five years apart."""
    generator = np.random.default_rng(2)
    changes = generator.exponential([14, 12, 8], (assets, 3)).cumsum(axis=1)
    times = generator.uniform(0, 15, (assets, 1)) + generator.uniform(1, 5, (assets, 5)).cumsum(1)
    grade = (times[:, :, None] > changes[:, None]).sum(axis=2)
    return pd.DataFrame({"id": np.arange(5 * assets) // 5, "time": times.flat, "grade": grade.flat})


def ours(kind: str, time: Any, asset: Any, third: Any) -> Any:
    import lccmaint as lm

    if kind == "ratings":
        return lm.fit_ratings(lm.Ratings(time, asset, third, range(4))).log_likelihood
    history = lm.RepairHistory(time, asset, third)
    if kind == "mcf":
        return lm.mean_cumulative(history).mean[-1]
    return lm.fit_repairs(history, kind).log_likelihood


def peer(kind: str, time: Any, asset: Any, third: Any) -> Any:
    import surpyval

    if kind == "ratings":
        moves = [(0, 1), (1, 2), (2, 3)]
        return surpyval.PanelMultiState.fit(time, third, asset, transitions=moves).log_likelihood
    if kind == "mcf":
        return surpyval.NonParametricCounting.fit(time, asset, 1 - third).mcf_hat[-1]
    fitter = surpyval.CrowAMSAA if kind == "minimal" else surpyval.GeneralizedRenewal
    return fitter.fit(time, asset, 1 - third).log_likelihood


def fits(side: str) -> dict[str, tuple[int, float, float]]:
    """For each fit the rows, the least CPU time, and the log-likelihood or the MCF's end."""
    found = {}
    for kind in FITS:
        rows = ratings(1000) if kind == "ratings" else repairs(500)
        columns, times = [rows[name].to_numpy() for name in ("time", "id", rows.columns[2])], []
        while len(times) < 2 or (sum(times[1:]) < 0.5 and len(times) < 50):
            start = time.process_time()
            answer = globals()[side](kind, *columns)
            times.append(time.process_time() - start)
        found[kind] = len(rows), min(times), float(answer)
    return found


def write_files(folder: Path) -> None:
    def dates(years: Any) -> Any:
        return np.datetime64("2025-12-31") + np.round(365.25 * np.asarray(years)).astype(int)

    rows = repairs(82_000)
    ends = rows[rows["repair"] == 0]
    orders = rows[(rows["repair"] == 1)].assign(end=lambda x: ends["time"].to_numpy()[x["id"]])
    cost = np.random.default_rng(3).gamma(4, 175 * np.exp(0.07 * orders["time"])).round(2)
    tables = {
        "register": {"id": ends["id"], "installed": dates(-ends["time"])},
        "orders": {"id": orders["id"], "date": dates(orders["time"] - orders["end"]), "cost": cost},
    }
    rows = ratings(200_000)
    grade = np.array(GRADES)[rows["grade"]]
    tables["ratings"] = {"id": rows["id"], "date": dates(rows["time"] - 40), "grade": grade}
    for name, columns in tables.items():
        pd.DataFrame(columns).to_csv(folder / f"{name}.csv", index=False)


def study(folder: Path, name: str) -> tuple[int, float, float]:
    """The rows, CPU time and peak memory of one study, with its imports."""
    start = time.process_time()
    import lccmaint as lm

    if name == "orders":
        register = {"asset_register": folder / "register.csv", "as_of": "2025-12-31"}
        data = lm.read_work_orders(folder / "orders.csv", **register)
        lm.mean_cumulative(data), lm.mean_cumulative(data, "cost"), lm.trend_test(data)
        fit, price = lm.compare_repairs(data).best, lm.fit_repair_costs(data)
        lm.replacement_age(fit, replacement_cost=32_000, repair_cost=price, discount_rate=0.04)
        lm.repairs_by_age(fit), lm.forecast_repairs(fit, price)
    else:
        data = lm.read_ratings(folder / "ratings.csv", GRADES, as_of="2040-01-01")
        chain = lm.fit_ratings(data)
        stock = chain.stock(data.today)
        chain.moves(), chain.forecast(20, stock)
        policy = lm.GradedInspection(chain.rates, **COSTS, discount_rate=0.03)
        best = policy.optimum()
        policy.budget(best.interval, best.limit, stock, 20)
    return data.account.rows, time.process_time() - start, peak_memory()


def table() -> str:
    def verdict(met: bool) -> str:
        return "met" if met else "**missed**"

    python = Path(sys.executable)
    mine = call(python, "bench_histories", "fits", "ours")
    theirs = call(Path(os.environ["LCCMAINT_PEERS"]), "bench_histories", "fits", "peer")
    lines = [
        "| Fit | Rows | Our time | SurPyval 0.30 | Times as fast | Answers differ by | No slower |"
    ]
    lines.append("| --- " * 7 + "|")
    for kind, name in FITS.items():
        (rows, our, answer), (_, its, other) = mine[kind], theirs[kind]
        lines.append(
            f"| {name} | {rows:,} | {1000 * our:.3g} ms | {1000 * its:,.0f} ms | {its / our:,.1f} "
            f"| {abs(answer / other - 1):.0e} | {verdict(our <= its)} |"
        )
    lines += ["", "| Study | Rows | Time | Peak MB | Under 30 s and 2 GB |", "| --- " * 5 + "|"]
    with TemporaryDirectory() as folder:
        write_files(Path(folder))
        for name, title in (("orders", "Work orders"), ("ratings", "Ratings")):
            rows, seconds, peak = call(python, "bench_histories", "study", Path(folder), name)
            met = verdict(seconds < 30 and peak < 2000)
            lines.append(f"| {title} | {rows:,} | {seconds:.1f} s | {peak:,.0f} | {met} |")
    return "\n".join(lines)


if __name__ == "__main__":
    print(table())
