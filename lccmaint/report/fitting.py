"""What any report says about records that it read and a lifetime that it fitted to them."""

import math
import re
from typing import Any

import numpy as np
from scipy import special

from lccmaint.fitting.covariates import CovariateFit
from lccmaint.fitting.families import FAMILIES, family_name
from lccmaint.fitting.lifetime import LifetimeFit, compare_families, pooled_fit
from lccmaint.fitting.modes import ModesFit
from lccmaint.records.lifetimes import Records
from lccmaint.report.document import Report
from lccmaint.report.reading import show_reading

__all__ = ["FEW_FAILURES", "advice", "describe_fit", "family_name", "in_years", "warn_of_weak_fit"]

FEW_FAILURES = 10
_FEW_IN_A_GROUP = 5
_MOST_INFLATION = 10
_NO_FAILURE = re.compile(
    r"\W*|0|ok|good|fine|no|none|n/?a|intact|unfailed|sold|(no|not|still) .*"
    r"|(planned|prevent|schedul|remov|replac|retir|decommis|upgrad|obsole).*",
    re.IGNORECASE,
)


def in_years(parameter: str) -> bool:
    """Whether the parameter is a time, and not a pure number."""
    return not parameter.endswith(("shape", "sigma"))


def advice(report: Report, age: float) -> str:
    """What an optimal age tells the reader to do."""
    return "run to failure" if math.isinf(age) else report.text("replace at {age:years}", age=age)


def describe_fit(report: Report, file: str, records: Records, fit: LifetimeFit) -> None:
    """What was read, what was fitted, and where the fit is weak."""
    show_reading(report, records)
    unit, words = fit, "The fitted {unit.name} lifetime has"
    if isinstance(fit, CovariateFit):
        unit = fit.at()
        words = "For the typical unit ({typical}), the fitted {unit.name} lifetime has"
    sample, limits = fit.sample, unit.confidence_intervals()
    parameters = [
        report.text(
            "{name} {value:number}{years} "
            + ("(given)" if name in fit.known else "({limits[0]:number} to {limits[1]:number})"),
            name=name,
            value=value,
            years=" years" * in_years(name),
            limits=limits[name],
        )
        for name, value in unit.parameters.items()
    ]
    report.say(
        "Of {sample.units:count} units, {sample.failures:count} failed. "
        + words
        + " {parameters}, with 95 % confidence intervals in brackets. Its mean time to failure "
        "(MTTF) is {mttf}, and its B10 life {unit.b10:~years}.",
        sample=sample,
        unit=unit,
        typical=isinstance(fit, CovariateFit) and fit.design.in_words(fit.typical),
        parameters=parameters,
        mttf="infinite" if math.isinf(unit.mttf) else report.text("{x:~years}", x=unit.mttf),
    )
    entry = {"file": file, "distribution": fit.distribution, **fit.parameters}
    entry |= {"units": sample.units, "failures": sample.failures}
    if isinstance(fit, CovariateFit):
        entry["coefficients"] = fit.coefficients
        name = f"effects_{len(report.results.get('fitted_lifetimes', [])) + 1}"
        show_effects(report, file, fit, name=name)
    warn_of_weak_fit(report, file, fit)
    warn_of_misfit(report, file, fit)
    fits = report.results.get("fitted_lifetimes", [])
    report.record(fitted_lifetimes=fits if entry in fits else [*fits, entry])


def show_effects(
    report: Report, file: str, fit: CovariateFit, level: float = 0.95, name: str = "effects"
) -> float:
    """The table of a fit's covariates, and cautions on them. Returns their joint p-value."""
    effects, design = fit.effects(level), fit.design
    labels = [
        label
        for key in design.table
        for label in (
            [f"{key}: {each}, against {design.levels[key][0]}" for each in design.levels[key][1:]]
            if key in design.levels
            else [f"{key}, per unit"]
        )
    ]
    table = {"Covariate": labels, "Coefficient": effects["coefficient"]}
    for key in ("time_ratio", "hazard_ratio"):
        if key in effects:
            title = key.replace("_", " ").capitalize()
            rows = [_ratios(row) for row in effects.filter(like=key).to_numpy()]
            table[title] = [row[0] for row in rows]
            table[f"{title}, interval"] = [f"{low} to {high}" for _, low, high in rows]
    table["p-value"] = [f"{x:.3f}" if x >= 0.001 else "< 0.001" for x in effects["p_value"]]
    formats = {"Coefficient": ".4g"}
    caption = (
        "Effects of the covariates in {file}, with {level:percent} confidence intervals. The "
        "coefficient is on the logarithm of life. A time ratio multiplies the life"
    ) + (", and a hazard ratio the failure rate." if "hazard_ratio" in effects else ".")
    report.table(name, table, caption, formats, file=file, level=level)

    gain = max(2 * (fit.log_likelihood - pooled_fit(fit).log_likelihood), 0)
    p_value = float(special.chdtrc(len(labels), gain))
    if p_value > 0.05:
        report.warn(
            "**The records in {file} do not show that the covariates matter** (likelihood-ratio "
            "test, p = {x:number.2}). The differences between units may be chance.",
            file=file,
            x=p_value,
        )
    numbers = [key for key in design.table if key not in design.levels]
    if tied := [key for key in numbers if design.inflation[key] > _MOST_INFLATION]:
        report.warn(
            "**Covariates in {file} are nearly collinear:** {tied}. Their separate effects are "
            "uncertain, and so is the life of a unit that combines them in a new way.",
            file=file,
            tied=tied,
        )
    for key in numbers:
        codes = np.unique(design.table[key])
        if 2 < codes.size <= 12 and codes[0] in (0, 1) and (np.diff(codes) == 1).all():
            report.say(
                "The covariate {key} is taken as a number, so each step has the same effect. If "
                "its values are codes, list it under `categorical` too.",
                key=key,
            )
    return p_value


def warn_of_weak_fit(report: Report, file: str, fit: LifetimeFit) -> None:
    """Few failures, a life mostly beyond the records, or a normal that reaches below zero."""
    if fit.sample.failures < FEW_FAILURES:
        report.warn(
            "**The data is too thin to rely on.** {file} holds only {failures:count} {noun}, "
            "and a few more could change the lifetime a great deal.",
            file=file,
            failures=fit.sample.failures,
            noun="failures" if fit.sample.failures > 1 else "failure",
        )
    elif thin := {name: n for name, n in _failures_by_group(fit).items() if n < _FEW_IN_A_GROUP}:
        report.warn(
            "**Some {kind} in {file} have very few failures:** {thin}. A few more could change "
            "their lifetimes a great deal.",
            kind="failure modes" if isinstance(fit, ModesFit) else "groups",
            file=file,
            thin=[f"{name} ({n:,.0f})" for name, n in list(thin.items())[:6]]
            + ["others"] * (len(thin) > 6),
        )
    if isinstance(fit, ModesFit):
        _remark_on_modes(report, fit)
    unit = fit.at() if isinstance(fit, CovariateFit) else fit
    if (unseen := unit.lifetime.sf(unit.sample.oldest)) > 0.5:
        report.warn(
            "**Most of the life is extrapolated.** By the fit to {file}, {unseen:percent} of units "
            "outlive the oldest age observed, {oldest:years}{note}. The MTTF, and with it the cost "
            "of running to failure, rests on the choice of distribution.",
            file=file,
            unseen=unseen,
            note=" when converted to the typical unit" * (unit is not fit),
            oldest=unit.sample.oldest,
        )
    if (negative := unit.lifetime.cdf(0)) > 0.01:
        report.warn(
            "**The normal distribution suits {file} badly.** It puts {negative:percent} of lives "
            "below zero, which the costs leave out.",
            file=file,
            negative=negative,
        )


def warn_of_misfit(report: Report, file: str, fit: LifetimeFit) -> None:
    """If the records reject the fit, name a family that they accept, or say that none fits."""
    if not fit.goodness_of_fit().poor:
        return
    others = compare_families(fit, tuple(FAMILIES))
    if better := next((each for each in others if not each.goodness_of_fit().poor), None):
        report.warn(
            "**The fitted {fit.name} lifetime does not match the failures in {file}.** The "
            "{better.name} does: set `distribution: {key}` under `lifetime`"
            + (", without `shape`." if fit.known else "."),
            fit=fit,
            file=file,
            better=better,
            key=better.distribution if " " not in better.distribution else "best",
        )
    else:
        report.warn(
            "**No distribution fits {file}.** Every family puts too many or too few failures at "
            "some ages (chi-square test, p < 0.01), so the answer may be well off. The records "
            "may mix kinds of unit or of failure: separate them with `covariates`, `modes` or "
            "`where`.",
            file=file,
        )


def _failures_by_group(fit: LifetimeFit) -> dict[str, float]:
    if isinstance(fit, ModesFit):
        return {name: mode.sample.failures for name, mode in fit.modes.items()}
    if not isinstance(fit, CovariateFit):
        return {}
    failures, design = fit.sample.count * fit.sample.failed, fit.design
    return {
        f"{key} {level}": failures[design.table[key] == level].sum()
        for key, levels in design.levels.items()
        for level in levels
    }


def _remark_on_modes(report: Report, fit: ModesFit) -> None:
    if doubtful := [name for name in fit.modes if _NO_FAILURE.fullmatch(name)]:
        report.warn(
            "**Some failure modes do not sound like failures:** {doubtful}. If those units had "
            "not failed, mark them as censored under `events`.",
            doubtful=doubtful,
        )
    flat = [name for name, x in fit.modes.items() if x.known and x.parameters["shape"] == 1]
    if lone := [name for name in flat if fit.modes[name].sample.failures == 1]:
        report.say(
            "One failure says nothing about wear, so a constant failure rate is assumed for "
            "{lone}. A known shape can be given for a mode under `shape`.",
            lone=lone,
        )
    if fit.sample.between.any():
        report.say(
            "A unit that failed between two inspections counts as censored halfway between them "
            "for the other modes. This is an approximation, and good if few fail in one interval."
        )


def _ratios(values: Any) -> list[str]:
    """A ratio and its limits, with the digits that tell them apart at any scale of covariate."""
    with np.errstate(all="ignore"):
        width = np.nan_to_num(np.log(values[2] / values[1]), nan=1)
    digits = 3 - int(np.log10(np.clip(width, 1e-9, 1)))
    return [f"{value:#.{digits}g}".rstrip(".") if value < np.inf else "∞" for value in values]
