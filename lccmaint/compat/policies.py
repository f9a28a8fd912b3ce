"""How the first release's notebook 03 solves, tables and simulates its policies."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lccmaint.errors import InputError
from lccmaint.models.cross_check import CYCLES, CrossCheck, rounded
from lccmaint.models.simulated import Estimate, Simulator
from lccmaint.report.document import Report
from lccmaint.report.formats import decimals_for
from lccmaint.studies.maintenance_models.findings import evidence_row, summary_of

FORMATS = {"interval": "years", "best_age": "years", "cost_rate": "money"}


@dataclass
class Policy:
    """A model that still lacks its discount rate, and the words for its decision."""

    label: str
    build: Callable[..., Any]
    advice: str
    _solved: dict[float, tuple[Any, Any]] = field(default_factory=dict)

    def solve(self, rate: float) -> tuple[Any, Any]:
        """The model at this discount rate, and its optimum."""
        if rate not in self._solved:
            try:
                model = self.build(discount_rate=rate)
                self._solved[rate] = model, model.optimum()
            except InputError as error:
                raise InputError(f"{self.label}: {error}") from None
        return self._solved[rate]


class Policies(dict[str, Policy]):
    """The policies of one study by key, and the simulated evidence gathered so far."""

    annual = False  # figures show cost rates

    def __init__(self, report: Report) -> None:
        self.report, self.rate = report, report.parameters.discount_rate
        self.criteria = {"average": 0.0} | ({"discounted": self.rate} if self.rate else {})
        self.evidence: dict[tuple[str, str], dict[str, Any]] = {}

    def add(self, key: str, label: str, advice: str, model: Any, *given: Any, **named: Any) -> None:
        """Keep a model with its arguments. `advice` is a template in which `best` is known."""
        self[key] = Policy(label, lambda **more: model(*given, **named | more), advice)

    def model(self, key: str) -> Any:
        return self[key].solve(self.rate)[0]

    def best(self, key: str) -> Any:
        return self[key].solve(self.rate)[1]

    def summary(self, key: str, rate: float | None = None) -> dict[str, Any]:
        """The optimum as an interval, a limit and a cost rate, whatever the kind of model."""
        return summary_of(self[key].solve(self.rate if rate is None else rate)[1])

    def advice(self, key: str) -> str:
        """The best decision in words."""
        best, summary = self.best(key), self.summary(key)
        words = self[key].advice
        if summary["interval"] == np.inf:
            hidden = getattr(self.model(key), "downtime_cost", None) is not None
            words = "leave it failed, as no inspection pays" if hidden else "act only on failure"
        elif isinstance(summary["limit"], float) and summary["limit"] == 0:
            words = "renew at the first inspection, after {best.interval:years}, whatever it shows"
        actions = zip(getattr(best, "states", ()), getattr(best, "actions", ()), strict=True)
        return self.report.text(words, best=best, actions=[f"{a} if {s}" for s, a in actions])

    def cheapest(self, keys: Sequence[str]) -> dict[str, Any]:
        """The best of these policies, for a sentence; of two that cost the same, the first."""
        costs = {key: self.summary(key)["cost_rate"] for key in keys}
        least = min(costs.values())
        key = next(key for key in keys if costs[key] <= least + 1e-7 * abs(least))
        acts = self.summary(key)["interval"] != np.inf
        return {"advice": self.advice(key), "cost": least, "label": self[key].label, "acts": acts}

    def optima(self) -> dict[str, dict[str, Any]]:
        """Every policy's optimum under each criterion."""
        return {
            key: {name: policy.solve(rate)[1] for name, rate in self.criteria.items()}
            for key, policy in self.items()
        }

    def table(self, name: str, *keys: str, caption: str) -> None:
        """Show these policies' optima under each criterion."""
        rows = []
        for key in keys:
            for criterion, rate in self.criteria.items():
                row = {"policy": self[key].label, "criterion": criterion} | self.summary(key, rate)
                rows.append(row)
        self.show(name, rows, caption)

    def show(self, name: str, rows: list[dict[str, Any]], caption: str, **formats: str) -> None:
        """A table of rows as they are recorded, without the columns that none of them fills."""
        columns, specs = {}, {}
        for key in rows[0]:
            values = [row[key] for row in rows]
            if all(value is None for value in values):
                continue
            heading = key.replace("_", " ").capitalize()
            spec = (FORMATS | formats).get(key, "")
            if key == "cost_rate":
                heading += self.report.text(" ({currency} a year)")
            if spec == "years":
                spec += f".{max(2, *(decimals_for([value], spec) for value in values))}"
            columns[heading], specs[heading] = values, spec
        self.report.table(name, columns, caption, specs)

    def simulate(
        self, key: str, play: Callable[..., Estimate], *otherwise: Any, longest: float = np.inf
    ) -> None:
        """Play out the optimum under each criterion, or `otherwise` if not below `longest`."""
        for criterion, rate in self.criteria.items():
            model, best = self[key].solve(rate)
            names = [n for n in ("interval", "times", "limit", "multiples") if hasattr(best, n)]
            decision = [getattr(best, name) for name in names]
            if not 0 < self.summary(key, rate)["interval"] < longest:
                decision = list(otherwise)
            # Rounded, so that an optimum's last digits cannot send the dice another way.
            decision = [rounded(value) for value in decision]
            estimate = play(self.simulator(key, criterion), model, *decision)
            self.compare(self[key].label, criterion, float(model.cost_rate(*decision)), estimate)

    def simulator(self, key: str, criterion: str) -> Simulator:
        """Random numbers of this check's own, the same whichever other sections run."""
        own = int.from_bytes(f"{key} {criterion}".encode())
        return Simulator(CYCLES, seed=own + self.report.parameters.seed)

    def compare(self, label: str, criterion: str, formula: float, estimate: Estimate) -> None:
        """Add a row to the evidence."""
        row = evidence_row(label, criterion, CrossCheck.of(formula, estimate))
        self.evidence[label, criterion] = row
