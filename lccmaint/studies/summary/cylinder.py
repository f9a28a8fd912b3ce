"""The asset that papers 1 to 3 share: their stored answers, and why they differ."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from lccmaint.core.checks import FloatArray
from lccmaint.core.search import Optimum
from lccmaint.report.document import Report
from lccmaint.report.schemas.lifetime import Distribution
from lccmaint.studies.summary.reports import SHARED, Stored, cylinder_studies


@dataclass(frozen=True, eq=False)
class Cylinder:
    """One entry for each paper, but for `lives`: paper 1's, and that of the other two."""

    costs: dict[str, float]
    lives: list[Any]
    ages: list[float]
    present_values: FloatArray
    first_purchases: FloatArray
    policies: list[Mapping[str, Any]]  # paper 3's

    @property
    def to_rate(self) -> float:
        """r / i, which turns an EAC into the cost rate that results.json stores."""
        return float(1 / special.exprel(np.log1p(self.costs["discount_rate"])))


def gather(report: Report, studies: Mapping[str, Stored]) -> Cylinder | None:
    found, obstacle = cylinder_studies(studies)
    if not found:
        report.say("The reports of papers 1 to 3 are not compared here, because {x}.", x=obstacle)
        return None
    one, two, three = (study["results"] for study in found)
    inputs = [study["parameters"] for study in found]
    first = inputs[0]["initial_cost"]
    first = inputs[0]["preventive_cost"] if first is None else first
    ages = [one["table1_ending"]["interval"], two["headline"]["interval"]]
    ages.append(three["headline"]["age_interval"])
    worths = [one["table1_ending"]["present_value"], two["headline"]["present_value"]]
    worths.append(three["headline"]["age_cost_rate"] / np.log1p(inputs[0]["discount_rate"]))
    return Cylinder(
        {key: inputs[0][key] for key in SHARED},
        [Distribution(**each["lifetime"]).build() for each in inputs[::2]],
        [age or np.inf for age in ages],  # In results.json, "never" is null.
        np.array(worths),
        np.array([first, inputs[1]["initial_cost"], 0]),
        three["comparison"],
    )


def compare(report: Report, shared: Cylinder, own: FloatArray, common: FloatArray) -> None:
    report.say(
        "All three pay {x[preventive_cost]:money} for a planned replacement and "
        "{x[failure_cost]:money} for a failure, and discount at {x[discount_rate]:percent}. Money "
        "is taken unit for unit, whatever the currency.",
        x=shared.costs,
    )
    columns = {
        "Paper": ["1", "2", "3"],
        "Best age": shared.ages,
        "Present value": shared.present_values,
        "First purchase": shared.first_purchases,
        "Annualised as": ["i · PV", "i / (1 + i) · PV", "r · PV"],
        "Its own yearly cost": own,
        "EAC without the first purchase": common,
    }
    formats = dict.fromkeys(list(columns)[2:], "money") | {"Best age": "years"}
    caption = "Age replacement in each paper. The present value includes any first purchase."
    report.table("cylinder", columns, caption, formats)


def bridge(
    report: Report, shared: Cylinder, common: FloatArray, optima: Sequence[Optimum], regret: float
) -> None:
    ages, lives = shared.ages, shared.lives
    first = shared.costs["discount_rate"] * shared.present_values[0]
    exact = [best.equivalent_annual_cost for best in optima]
    steps = [
        ("Paper 1's stepwise method, with its first purchase", ages[0], first),
        ("Leave out the first purchase", ages[0], common[0]),
        ("Work in continuous time", optima[0].interval, exact[0]),
        ("Take the lifetime of papers 2 and 3: this is paper 3", ages[2], exact[1]),
        ("Count and pay by whole years: this is paper 2", ages[1], common[1]),
    ]
    labels, intervals, costs = zip(*steps, strict=True)
    report.table(
        "bridge",
        {"Step": labels, "Best age": intervals, "EAC": costs, "Change": [None, *np.diff(costs)]},
        "From paper 1 to paper 2, one change at a time.",
        {"Best age": "years", "EAC": "money.1", "Change": "money.1"},
    )
    at = min(ages[2], lives[1].median())
    report.say(
        "The first purchase adds the same to every policy, so it moves the cost and not the "
        "age. The lifetimes have means of {means:years} and standard deviations of {sds:years}. "
        "What counts is their early tail: by {at:years}, the probability of a failure is "
        "{chances[0]:percent} under paper 1's and {chances[1]:percent} under the other.",
        means=[life.mean() for life in lives],
        sds=[life.std() for life in lives],
        at=at,
        chances=[life.cdf(at) for life in lives],
    )
    rates = shared.to_rate * np.array(costs)
    report.record(
        cylinder={"intervals": ages, "cost_rates": shared.to_rate * common, "regret": regret},
        bridge={"steps": labels, "intervals": intervals, "cost_rates": rates},
    )


def other_policies(report: Report, shared: Cylinder) -> None:
    # A failure that only an inspection reveals is another problem, with another cost.
    rivals = [row for row in shared.policies if not row["policy"].endswith("hidden failure")]
    rivals.sort(key=lambda row: row["cost_rate"])
    costs = np.array([row["cost_rate"] for row in rivals]) / shared.to_rate
    report.say(
        "Paper 3 offers more than replacement by age. With its lifetime, and failures noticed at "
        "once, the cheapest policy is **{name}**, at an EAC of {cost:money}.",
        name=rivals[0]["policy"].lower(),
        cost=costs[0],
    )
    columns = {"Policy": [row["policy"] for row in rivals]}
    columns["Age or interval"] = [row["interval"] or np.inf for row in rivals]
    report.table(
        "policies",
        columns | {"EAC": costs, "Above the cheapest": costs / costs[0] - 1},
        "The policies of paper 3, each at its optimum and without the first purchase.",
        {"Age or interval": "years", "EAC": "money", "Above the cheapest": "percent"},
    )
    report.record(best_policy=rivals[0])
