"""What notebook 03 has found: each policy's optimum and simulation, and its decision in words."""

import contextlib
import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from lccmaint.errors import InputError
from lccmaint.models.cross_check import CrossCheck
from lccmaint.report.document import Report

AT_AGE = "replace at an age of {interval:~years}"
EVERY = "replace every {interval:~years}"
INSPECT = "inspect every {interval:~years}"
AT_LEVEL = INSPECT + ", and replace from a deterioration of {limit:~number}"
AT_GRADE = INSPECT + ", and replace if {limit} or worse"
IF_FAILED = INSPECT + ", and replace only if it has failed"
AT_FIRST = "replace at the first inspection, after {interval:~years}, whatever it shows"
NEVER, LEAVE = "run to failure", "never inspect, and leave it failed"
MOST_NAMES = 5


@dataclasses.dataclass(frozen=True)
class Kind:
    """A policy's name, and its decision in words. A `rival` may be left out if it is refused."""

    label: str
    advice: str = ""
    never: str = NEVER
    rival: bool = False


KINDS = {
    "age": Kind("Age replacement", AT_AGE),
    "block": Kind("Block replacement", EVERY + ", whatever the age", rival=True),
    "minimal_repair": Kind(
        "Minimal repair", "repair each failure, and " + EVERY, "always repair, never replace", True
    ),
    "opportunity_age": Kind(
        "Age, at an opportunity",
        "replace at the first opportunity after an age of {interval:~years}",
    ),
    "opportunity_block": Kind(
        "Block, at an opportunity",
        "replace at the first opportunity {interval:~years} after the last planned one",
        rival=True,
    ),
    "condition": Kind("Condition-based", AT_LEVEL, rival=True),
    "condition_hidden": Kind("Condition-based, hidden failure", AT_LEVEL, LEAVE, True),
    "periodic": Kind("Periodic inspection, hidden failure", IF_FAILED, LEAVE),
    "sequential": Kind(
        "Best schedule, hidden failure",
        "inspect at the ages {ages:years} and so on, and replace only if it has failed",
        LEAVE,
        True,
    ),
    "inspect_and_replace": Kind(
        "Inspect and replace, hidden failure",
        "inspect every {spacing:~years}, and replace if it has failed or is {interval:~years} old",
        LEAVE,
        True,
    ),
    "delay_time": Kind("Delay time", INSPECT + " for defects", "do not inspect for defects"),
    "group": Kind("Group replacement", "visit every {interval:~years} ({parts})"),
    "separately": Kind("Separate visits", "give each component its own visits ({parts})"),
    "shocks": Kind("Shocks", AT_LEVEL),
    "shocks_age": Kind("Shocks, no inspection", AT_AGE + ", without inspection", rival=True),
    "shocks_hidden": Kind("Shocks, hidden failure", AT_LEVEL, LEAVE, True),
    "decision_process": Kind("Decision process"),
    "budget": Kind("Decision process, within the budget"),
    "floor": Kind("Decision process, above the floor"),
    "markov_inspection": Kind("Graded condition", AT_GRADE),
    "markov_inspection_age": Kind(
        "Graded condition, no inspection", AT_AGE + ", without inspection", rival=True
    ),
    "markov_inspection_hidden": Kind("Graded condition, hidden failure", AT_GRADE, LEAVE, True),
    "bayesian_age": Kind("Uncertain life, age", AT_AGE),
    "bayesian_block": Kind("Uncertain life, block", EVERY + ", whatever the age", rival=True),
    "bayesian_transitions": Kind("Uncertain transitions"),
    "bayesian_rate": Kind("Uncertain rate of wear", AT_AGE),
}
# The policies that we add to the review's.
OURS = "inspect_and_replace", "separately", "shocks_age", "markov_inspection_age"


def summary_of(best: Any) -> dict[str, Any]:
    """An optimum as an interval, a limit and a cost rate, whatever the kind of model."""
    interval = getattr(best, "interval", None)
    if hasattr(best, "times"):
        interval = best.times[0] if len(best.times) else np.inf
    limit = getattr(best, "limit", None) if interval != np.inf else None
    # A decision process has a cost from each state, and a new asset starts in the first.
    return {"interval": interval, "limit": limit, "cost_rate": np.ravel(best.cost_rate)[0]}


def evidence_row(label: str, criterion: str, check: CrossCheck) -> dict[str, Any]:
    values = {key: x for key, x in vars(check).items() if key != "interval"}
    return {"policy": label, "criterion": criterion} | values


def annual_cost(best: Any) -> float:
    return float(np.ravel(best.equivalent_annual_cost)[0])


class Findings(dict[str, Kind]):
    """The policies that have been solved, by key, with their results under each criterion."""

    annual = True  # figures show equivalent annual costs

    def __init__(self, report: Report) -> None:
        self.report, rate = report, report.parameters.discount_rate
        self.rates = {"average": 0.0} | ({"discounted": rate} if rate else {})
        self.criterion = list(self.rates)[-1]
        self.solved: dict[tuple[str, str], tuple[Any, Any]] = {}
        self.checks: dict[tuple[str, str], CrossCheck] = {}
        self.plans: dict[str, Any] = {}

    def add(self, key: str, criterion: str, model: Any, best: Any, check: CrossCheck) -> None:
        self.solved[key, criterion] = model, best
        self.checks[KINDS[key].label, criterion] = check
        if criterion == self.criterion:
            self[key] = KINDS[key]

    @contextlib.contextmanager
    def refusals(self, key: str, criterion: str = "") -> Iterator[None]:
        """Turn a model's refusal into a caution, unless the study has no answer without it."""
        p, kind = self.report.parameters, KINDS[key]
        example = key in ("budget", "floor") and "decision_process" not in p.changed()
        try:
            yield
        except InputError as error:
            if criterion not in ("", self.criterion):
                return
            if not (kind.rival or example):
                raise InputError(f"{kind.label}: {error}") from None
            words = "**One policy could not be priced, and is left out.** {label}: {error}."
            self.report.warn(words, label=kind.label, error=str(error))

    def seed(self, key: str, criterion: str = "") -> int:
        """A seed for one simulation, the same whichever other sections run."""
        return int.from_bytes(f"{key} {criterion}".encode()) + self.report.parameters.seed

    def among(self, *keys: str) -> list[str]:
        return [key for key in keys if key in self]

    def model(self, key: str) -> Any:
        return self.solved[key, self.criterion][0]

    def best(self, key: str) -> Any:
        return self.solved[key, self.criterion][1]

    def cost(self, key: str) -> float:
        return annual_cost(self.best(key))

    def cheapest(self, keys: Sequence[str]) -> str:
        """Of two that cost the same to six digits, the first."""
        least = min(map(self.cost, keys))
        return next(key for key in keys if self.cost(key) <= least + 1e-6 * abs(least))

    def acts(self, key: str) -> bool:
        """Whether the best decision is to do anything but wait for a failure."""
        return self.advice(key) != self[key].never

    def advice(self, key: str, criterion: str = "") -> str:
        """The best decision in words."""
        model, best = self.solved[key, criterion or self.criterion]
        if hasattr(best, "actions"):
            return actions_in_words(dict(zip(best.states, best.actions, strict=True)))
        interval, limit, _ = summary_of(best).values()
        words, values = KINDS[key].advice, {}
        # Grades, or the two ends of a range of levels.
        ends = getattr(model, "states", (0, getattr(model, "failure_level", np.nan)))
        if interval == np.inf or set(getattr(best, "ages", {}).values()) == {np.inf}:
            words = KINDS[key].never
        elif interval == 0:
            words = "replace at every opportunity"
        elif limit == ends[0] or getattr(best, "inspections", 0) == 1:
            words = AT_FIRST
        elif limit == ends[-1] or len(getattr(best, "times", ())) == 1:
            words = IF_FAILED
        elif hasattr(best, "inspections"):
            values["spacing"] = interval / best.inspections
        elif hasattr(best, "times"):
            values["ages"] = best.times[:3].tolist()
        elif hasattr(best, "multiples"):
            spans = {name: multiple * interval for name, multiple in best.multiples.items()}
            values["parts"] = self._parts(spans, "every")
        elif hasattr(best, "ages"):
            values["parts"] = self._parts(best.ages, "at an age of")
        return self.report.text(words, interval=interval, limit=limit, **values)

    def _parts(self, times: Mapping[str, float], when: str) -> str:
        if len(times) > MOST_NAMES:
            return "see the table of components"
        words = {True: "{name} {when} {x:~years}", False: "{name} on failure"}
        return "replace " + ", ".join(
            self.report.text(words[bool(x < np.inf)], name=name, when=when, x=x)
            for name, x in times.items()
        )


def actions_in_words(actions: Mapping[str, str]) -> str:
    """Each action once, with the states in which it is taken."""
    states: dict[str, list[str]] = {}
    for state, action in actions.items():
        states.setdefault(action, []).append(state)
    if len(states) > 2 * MOST_NAMES:
        return "follow the table of best actions"
    for names in states.values():
        if len(names) > MOST_NAMES:
            names[3:] = [f"in {len(names) - 3} other states"]
    return "; ".join(
        f"{action} if {', '.join(others)}{' or ' * bool(others)}{last}"
        for action, (*others, last) in states.items()
    )
