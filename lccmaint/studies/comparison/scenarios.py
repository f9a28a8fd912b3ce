"""Scenarios side by side: one table and one chart."""

import math
from collections import defaultdict
from typing import Any

from lccmaint.errors import InputError
from lccmaint.report.chain import read_results
from lccmaint.report.document import Report
from lccmaint.report.export import flatten
from lccmaint.report.figures import COLOURS
from lccmaint.report.formats import is_number, show_setting
from lccmaint.report.schemas.base import refuse_unknown

MOST_BARS = 30
AGES = ("interval", "age", "age_standard")


class Comparison:
    def __init__(self, report: Report) -> None:
        self.report = report
        wanted = report.parameters
        self.labels = [case.label for case in wanted.cases]
        self.inputs: dict[str, list[Any]] = {key: [] for key in wanted.varied if key != "title"}
        self.warned = []
        found = []
        for case in wanted.cases:
            stored = read_results(case.report)
            for key, values in self.inputs.items():
                value = stored["parameters"]
                for step in key.split("."):
                    value = value.get(step) if isinstance(value, dict) else None
                values.append(value)
            numbers = flatten(stored["results"])
            found.append({k: v for k, v in numbers.items() if k in wanted.compare or "[" not in k})
            if stored["results"].get("warnings"):
                self.warned.append(case.label)
        known = list(dict.fromkeys(key for numbers in found for key in numbers))
        try:
            refuse_unknown(wanted.compare, known, "result")
        except InputError as error:
            raise InputError(f"compare: {error}") from None
        keys = wanted.compare or [key for key in known if key.startswith("headline.")] or known[:4]
        # In results.json an interval of "never" is null.
        self.results: dict[str, list[Any]] = {
            key: [
                math.inf
                if numbers.get(key, 0) is None and _format(key) == "years"
                else numbers.get(key)
                for numbers in found
            ]
            for key in keys
        }

    def answer(self) -> None:
        report = self.report
        report.record(scenarios=self.labels, inputs=self.inputs, compared=self.results)
        lines = [
            f"- {{names[{n}]}}: from {{low[{n}]:{_format(key)}}} to {{high[{n}]:{_format(key)}}}"
            for n, key in enumerate(self._numeric())
        ]
        columns = [list(filter(is_number, self.results[key])) for key in self._numeric()]
        report.answer(
            "\n".join(["Scenarios compared: **{count}**. Each has a report of its own.\n", *lines]),
            count=len(self.labels),
            names=[_name(key) for key in self._numeric()],
            low=list(map(min, columns)),
            high=list(map(max, columns)),
        )
        if not self.results:
            report.warn("The notebook records no results, so only the inputs can be compared.")
        if self.warned:
            report.warn(
                "Read the cautions in the reports of these scenarios: {labels}.",
                labels=self.warned[:5] + [f"{len(self.warned) - 5} more"] * (len(self.warned) > 5),
            )

    def table(self) -> None:
        inputs = {
            key: [value if is_number(value) else show_setting(value) for value in values]
            for key, values in self.inputs.items()
        }
        named = not all(key in label for key in self.inputs for label in self.labels)
        columns = {"Scenario": self.labels} if named or not inputs else {}
        columns |= inputs if len(inputs) <= 4 else {}
        formats = {key: ",.12g" for key in inputs if key in columns}
        for key, values in self.results.items():
            name = _name(key) if _name(key) not in columns else key
            columns[name], formats[name] = values, _format(key)
        if self.warned:
            columns["Cautions"] = [label in self.warned for label in self.labels]
        self.report.table("comparison", columns, "The scenarios and their results.", formats)

    def chart(self) -> None:
        """Lines against a swept number, or else one bar a scenario."""
        keys = self._numeric()
        if not keys:
            return
        count, across = len(self.labels), min(2, len(keys))
        swept, groups = self._lines()
        bars = not swept and count <= MOST_BARS
        height = 0.7 + 0.22 * count if bars else 2.2
        rows = -(-len(keys) // across)
        panels = self.report.axes(
            rows=rows, columns=across, height=min(8.4, rows * height), sharey=bars
        )
        panels = panels if len(keys) > 1 else [panels]
        for ax, key in zip(panels, keys, strict=False):
            values = [v if is_number(v) and v != math.inf else math.nan for v in self.results[key]]
            unit = {"money": self.report.parameters.currency, "years": "years"}.get(_format(key))
            ax.set_title(f"{_name(key)} ({unit})" if unit else _name(key))
            if bars:
                ax.barh(range(count), values, color=COLOURS[0])
                ax.set_yticks(range(count), [_cut(label) for label in self.labels])
                ax.set_ylim(count - 0.5, -0.5)
                ax.grid(False, axis="y")
                ax.locator_params(axis="x", nbins=4)
            elif swept:
                for label, members in groups.items():
                    points = sorted((self.inputs[swept][n], values[n]) for n in members)
                    style = (
                        {"label": label}
                        if len(groups) <= len(COLOURS)
                        else {"color": COLOURS[0], "ls": "-", "lw": 0.6}
                    )
                    ax.plot(*zip(*points, strict=True), marker="o", ms=2.5, **style)
                ax.set_xlabel(swept)
                ax.locator_params(axis="x", nbins=5)
            else:
                ax.plot(range(1, count + 1), values, "o", ls="")
                ax.set_xlabel("Row of the table")
        for ax in panels[len(keys) :]:
            ax.set_axis_off()
        caption = "Results by scenario. A result of never is left blank."
        if swept and len(groups) > len(COLOURS):
            caption += " Each line holds the other inputs fixed."
        self.report.figure("comparison", panels[0], caption)

    def _lines(self) -> tuple[str | None, dict[str, list[int]]]:
        """The number with the most values, and the scenarios that differ in it alone."""
        numeric = [key for key, values in self.inputs.items() if all(map(is_number, values))]
        swept = max(numeric, key=lambda key: len(set(self.inputs[key])), default=None)
        groups = defaultdict(list)
        for n in range(len(self.labels)):
            others = (f"{k} {show_setting(v[n])}" for k, v in self.inputs.items() if k != swept)
            groups[", ".join(others)].append(n)
        return (swept if min(map(len, groups.values())) > 1 else None), groups

    def _numeric(self) -> list[str]:
        return [key for key, values in self.results.items() if any(map(is_number, values))]


def _name(key: str) -> str:
    return key.removeprefix("headline.").replace("_", " ").replace(".", ": ").capitalize()


def _format(key: str) -> str:
    """Results carry no units, so their names are all there is to go by."""
    last = key.rpartition(".")[2]
    if any(last == word or last.endswith(f"_{word}") for word in AGES):
        return "years"
    return "money" if last.endswith(("cost", "cost_rate", "present_value")) else "number"


def _cut(label: str) -> str:
    return label if len(label) <= 40 else f"{label[:39]}…"
