"""The sentences and tables of notebook 12's method."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lccmaint.core.checks import FloatArray
from lccmaint.fitting.ratings import ConditionForecast, Moves, RatingFit, departures
from lccmaint.models.control_limit import ControlLimit
from lccmaint.models.markov.graded import GradedInspection, YearlyBudget
from lccmaint.records.grades import Ratings
from lccmaint.report import common
from lccmaint.report.document import Report
from lccmaint.report.reading import show_reading
from lccmaint.studies.condition_ratings.answer import answer, answer_without_policy

__all__ = ["answer", "answer_without_policy"]
MANY_IMPROVE = 0.15
FEW_MOVES = 5


def records(report: Report, ratings: Ratings) -> None:
    show_reading(report, ratings)
    report.say(
        "There are {r.assets:count} assets, and {r.pairs:count} pairs of successive ratings with a "
        "median of {gap:~years} between them. In **{r.improved:count}** of the pairs the grade "
        "improves.",
        r=ratings,
        gap=np.median(ratings.gap),
    )
    frame = ratings.to_frame().rename(columns=lambda name: name[0].upper() + name[1:])
    caption = "All pairs of successive ratings. Those below the diagonal improve."
    report.table("pairs", frame, caption)
    better = ratings.after < ratings.before
    if better.any():
        names = np.array(ratings.grades, object)
        columns = {
            "Asset": ratings.ids[ratings.asset[better]],
            "From": names[ratings.before[better]],
        }
        columns |= {"To": names[ratings.after[better]], "Years between": ratings.gap[better]}
        report.export("improvements", columns)
        report.say("The pairs that improve are listed in tables/improvements.csv.")
    report.record(assets=ratings.assets, pairs=ratings.pairs, improved=ratings.improved)
    worse = np.count_nonzero(ratings.after > ratings.before)
    if ratings.improved > worse or ratings.improved > MANY_IMPROVE * ratings.pairs:
        report.warn(
            "**The grade improves in {r.improved:count} pairs of ratings, and worsens in "
            "{worse:count}.** Check that `grades` has the best first. If the improvements are "
            "inspectors' disagreements and not repairs, the fitted decline is too fast.",
            r=ratings,
            worse=worse,
        )


def rates(report: Report, fit: RatingFit) -> None:
    p, intervals = report.parameters, fit.confidence_intervals(report.parameters.confidence)
    low, high = np.array(list(intervals.values())).T
    with np.errstate(divide="ignore"):
        columns = {"Grade": fit.grades[:-1], "Rate a year": fit.rate, "Low": low, "High": high}
        columns |= {"Mean stay": fit.mean_times, "Shortest": 1 / high, "Longest": 1 / low}
    formats = dict.fromkeys(["Mean stay", "Shortest", "Longest"], ["~years"] * low.size)
    formats |= dict.fromkeys(["Rate a year", "Low", "High"], ["~number"] * low.size)
    caption = "The rate of leaving each grade and the mean time spent in it, each with its "
    report.table(
        "rates", columns, caption + "{x:percent} confidence limits.", formats, x=p.confidence
    )
    report.record(
        rates=dict(zip(fit.grades, fit.rate, strict=False)),
        confidence_intervals=intervals,
        mean_times=dict(zip(fit.grades, fit.mean_times, strict=False)),
        log_likelihood=fit.log_likelihood,
    )


def moves(report: Report, fit: RatingFit, found: Moves) -> None:
    frame = found.to_frame()
    frame = frame[(frame["observed"] > 0) | (frame["expected"] >= 0.05)].rename(columns=str.title)
    test = "p < 0.001" if found.p_value < 0.001 else f"p = {found.p_value:.2g}"
    test = "too few for a test" if np.isnan(found.p_value) else f"chi-squared test, {test}"
    caption = "Observed and expected moves between successive ratings ({test})."
    report.table("moves", frame, caption, {"Expected": "number.1"}, test=test)
    report.record(moves={"observed": found.observed, "expected": found.expected})
    report.record(fit_p_value=found.p_value, poor_fit=found.poor)
    if found.poor:
        row = found.grades.index(found.worst)
        column = int(np.abs(found.observed - found.expected)[row].argmax())
        report.warn(
            "**The model fits the grade “{worst}” poorly.** From there, {seen:count} pairs "
            "end in “{to}”, where it expects {due:count}. The assets may differ, or grades may be "
            "skipped: merge grades, or study one type at a time with `where`.",
            worst=found.worst,
            to=found.grades[column],
            seen=found.observed[row, column],
            due=found.expected[row, column],
        )
    crossed = departures(fit.ratings)
    grade, fewest = fit.grades[int(np.argmin(crossed))], min(crossed)
    if not fewest:
        report.warn(
            "**No asset was seen to reach the grade “{last}”.** The forecast shows none doing so, "
            "and no policy can be priced. The records allow a mean stay in “{grade}” as short as "
            "{stay:~years}.",
            last=fit.grades[-1],
            grade=grade,
            stay=1 / fit.confidence_intervals(report.parameters.confidence)[grade][1],
        )
    elif fewest < FEW_MOVES:
        report.warn(
            "**The time spent in the grade “{grade}” is very uncertain.** The number of assets "
            "seen to fall below it is only {n:count}.",
            grade=grade,
            n=fewest,
        )


def one_year(report: Report, grades: Sequence[Any], matrix: FloatArray) -> None:
    to = {f"To {grade}": column for grade, column in zip(grades, matrix.T, strict=True)}
    caption = "The probability of each move within one year."
    report.table("one_year", {"From": grades, **to}, caption, dict.fromkeys(to, "number.4"))


def forecast(report: Report, found: ConditionForecast, by_hand: FloatArray) -> None:
    last = found.year[-1]
    years = np.unique([0, 1, *range(0, last, 5 * -(-last // 40)), last])
    columns = {"Years from today": found.year}
    columns |= {f"In {g}": x for g, x in zip(found.grades, found.assets.T, strict=True)}
    report.export("forecast_in_full", columns)
    start = (
        "the latest ratings, aged to {p.as_of}" if report.parameters.as_of else "the latest ratings"
    )
    report.table(
        "forecast",
        {name: column[years] for name, column in columns.items()},
        f"Expected assets in each grade if nothing is repaired, starting from {start}.",
        dict.fromkeys(
            list(columns)[1:], "number.0" if found.assets[0].sum() >= 100 else "number.1"
        ),
        p=report.parameters,
    )
    common.agreement(report, by_hand, found.assets[-1])
    report.record(forecast=dict(zip(found.grades, found.assets.T, strict=True)))


def policies(
    report: Report, policy: GradedInspection, by_limit: Sequence[ControlLimit], unseen: ControlLimit
) -> None:
    """The best interval for each limit, beside the policies that need no inspection."""
    p = report.parameters
    common.caution_on_costs(report, policy.preventive_cost, p.failure_cost)
    labelled = [
        (report.text("Inspect, and repair if {x}", x=in_words(policy, each)), each)
        for each in by_limit
        if each.interval < np.inf
    ]
    labelled += [("Renew at a fixed age, without inspecting", unseen)] * (unseen.interval < np.inf)
    rows = [
        {"Policy": label, "Interval": each.interval, "EAC": each.equivalent_annual_cost}
        for label, each in labelled
    ]
    never = policy.equivalent_annual_cost(np.inf, policy.states[-1])
    rows.append({"Policy": "Never inspect, and run to failure", "Interval": None, "EAC": never})
    caption = "Each policy at its best interval, for one new asset. Those that cannot beat running "
    caption += "to failure are left out."
    report.table("policies", rows, caption, {"Interval": "years", "EAC": "money"})
    report.record(policies=rows)


def in_words(policy: GradedInspection, choice: ControlLimit) -> str:
    grades = policy.repaired(choice.interval, choice.limit) or policy.states[-1:]
    return " or ".join(map(str, grades))


def budget(report: Report, found: YearlyBudget) -> None:
    frame = found.to_frame().rename(columns=str.title)
    if found.backlog:
        report.say("A backlog of {x:~money} is due now, on top of these amounts.", x=found.backlog)
    caption = "Expected spending on the whole stock, at today's prices."
    columns = {name: column.to_numpy() for name, column in frame.items()}
    common.table_by_year(
        report, "budget", columns, caption, dict.fromkeys(frame.columns[1:], "~money")
    )
    report.record(budget=found)


def sensitivity(report: Report, cases: Mapping[tuple[str, float], ControlLimit]) -> None:
    rows = {
        case: {
            "Interval": best.interval,
            "Repair from": best.limit if best.interval < np.inf else None,
        }
        | {"EAC": best.equivalent_annual_cost}
        for case, best in cases.items()
    }
    names = {
        "speed": "All rates of deterioration",
        "inspection": "Cost of an inspection",
        "failure": "Cost of a failure",
    }
    caption = "The best inspection policy with one input scaled."
    formats = {"Interval": "years", "EAC": "money"}
    report.record(sensitivity=common.sensitivity_table(report, rows, names, caption, formats))
