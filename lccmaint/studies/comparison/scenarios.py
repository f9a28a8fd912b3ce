"""The scenarios' inputs and results, gathered from their reports."""

import dataclasses
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from lccmaint.report.chain import read_results
from lccmaint.report.export import flatten
from lccmaint.report.formats import is_number, show_setting
from lccmaint.studies.comparison.parameters import Parameters, refuse_unknown_results

MOST_UNNAMED = 4


@dataclasses.dataclass(frozen=True)
class Input:
    label: str
    values: list[Any]
    words: list[str]


@dataclasses.dataclass(frozen=True)
class Result:
    label: str
    unit: str  # a format of `Report`
    values: list[Any]

    @property
    def numbers(self) -> list[float]:
        return list(filter(is_number, self.values))


@dataclasses.dataclass(frozen=True)
class Comparison:
    names: list[str]  # each scenario as a reader sees it
    answers: list[str]
    inputs: dict[str, Input]
    results: dict[str, Result]
    cost: Result | None  # the one by which the scenarios can be ranked
    cautions: dict[str, list[str]]  # each caution, and the scenarios that have it

    def with_cost(self, pick: Any) -> list[int]:
        """The scenarios whose cost is the `min` or the `max`, but for rounding."""
        costs = self.cost.values if self.cost else []
        best = pick(filter(is_number, costs), default=0)
        return [n for n, c in enumerate(costs) if is_number(c) and math.isclose(c, best)]


def gather(p: Parameters) -> Comparison:
    stored = [read_results(case.report) for case in p.cases]
    refuse_unknown_results(p.compare, stored)
    found = [flatten(each["results"]) for each in stored]
    units = [each.get("units") or {} for each in stored]
    known = [key for key in {k: 0 for numbers in found for k in numbers} if "[" not in key]
    keys = p.compare or [key for key in known if key.startswith("headline.")]
    names = [case.words or case.label for case in p.cases]
    cautions = defaultdict(list)
    for name, each in zip(names, stored, strict=True):
        for text in each["results"].get("warnings") or ():
            cautions[text].append(name)
    if len({each["parameters"].get("currency") for each in stored}) > 1:
        units = [{k: u for k, u in unit.items() if u["unit"] != "money"} for unit in units]
        cautions["The currency differs between the scenarios, and is never converted."] = names
    # Costs can be ranked only if every scenario means the same by its cost.
    objectives = {
        next(((key, each["label"]) for key, each in unit.items() if each["objective"]), None)
        for unit in units
    }
    objective = objectives.pop() if len(objectives) == 1 else None
    cost = _result(objective[0], found, units) if objective else None
    return Comparison(
        names,
        [each.get("answer", "") for each in stored],
        {key: _input(p, key, stored) for key in p.varied if key != "title"},
        {key: _result(key, found, units) for key in keys or known[:MOST_UNNAMED]},
        cost if cost and cost.numbers else None,
        cautions,
    )


def _input(p: Parameters, key: str, stored: Sequence[Mapping[str, Any]]) -> Input:
    values, words = [], []
    for case, each in zip(p.cases, stored, strict=True):
        value = each["parameters"]
        for step in key.split("."):
            value = value.get(step) if isinstance(value, dict) else None
        values.append(value)
        words.append(case.inputs[p.varied.index(key)] if case.inputs else show_setting(value))
    return Input(p.labels.get(key) or _key_in_words(key), values, words)


def _result(key: str, found: list[dict[str, Any]], units: list[dict[str, Any]]) -> Result:
    """Without a declared unit it is a plain number: a key's name is no guide."""
    whole, bracket, index = key.partition("[")
    declared = [each[whole] for each in units if whole in each]
    kinds = {(each["unit"], each["label"]) for each in declared}
    unit = declared[0]["unit"] if len({unit for unit, _ in kinds}) == 1 else "number"
    label = declared[0]["label"] if len(kinds) == 1 else ""
    # In results.json a time of "never" is null.
    never = math.inf if unit == "years" else None
    values = [never if numbers.get(key, 0) is None else numbers.get(key) for numbers in found]
    return Result(label + bracket + index if label else _key_in_words(key), unit, values)


def _key_in_words(key: str) -> str:
    words = key.removeprefix("headline.").replace("_", " ").replace(".", ": ")
    return words[:1].upper() + words[1:]
