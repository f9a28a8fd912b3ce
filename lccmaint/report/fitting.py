"""What any report says about records that it read and a lifetime that it fitted to them."""

import math

from lccmaint.fitting.lifetime import LifetimeFit
from lccmaint.records.lifetimes import Records
from lccmaint.report.document import Report

FEW_FAILURES = 10


def family_name(distribution: str) -> str:
    """The name as a sentence spells it."""
    return "Weibull" if distribution == "weibull" else distribution


def in_years(parameter: str) -> bool:
    """Whether the parameter is a time, and not a pure number."""
    return parameter not in ("shape", "sigma")


def advice(report: Report, age: float) -> str:
    """What an optimal age tells the reader to do."""
    return "run to failure" if math.isinf(age) else report.text("replace at {age:years}", age=age)


def describe_fit(report: Report, file: str, records: Records, fit: LifetimeFit) -> None:
    """What was read, what was fitted, and where the fit is weak."""
    sample, limits = records.sample, fit.confidence_intervals()
    parameters = [
        report.text(
            "{name} {value:number}{unit} (95 % interval {limits[0]:number} to {limits[1]:number})",
            name=name,
            value=value,
            unit=" years" if in_years(name) else "",
            limits=limits[name],
        )
        for name, value in fit.parameters.items()
    ]
    report.say(
        "{notes} Of {sample.units:count} units, {sample.failures:count} failed. "
        "The fitted {family} lifetime has {parameters}.",
        notes=" ".join(records.notes),
        sample=sample,
        family=family_name(fit.distribution),
        parameters=parameters,
    )
    warn_of_weak_fit(report, file, fit)
    fits = report.results.get("fitted_lifetimes", [])
    entry = {"file": file, "distribution": fit.distribution, **fit.parameters}
    entry |= {"units": sample.units, "failures": sample.failures}
    report.record(fitted_lifetimes=fits if entry in fits else [*fits, entry])


def warn_of_weak_fit(report: Report, file: str, fit: LifetimeFit) -> None:
    """Few failures, a life mostly beyond the records, or a normal that reaches below zero."""
    sample = fit.sample
    if sample.failures < FEW_FAILURES:
        report.warn(
            "**The data is too thin to rely on.** {file} holds only {failures:count} failures, "
            "and a few more could change the lifetime a great deal.",
            file=file,
            failures=sample.failures,
        )
    if (unseen := fit.lifetime.sf(sample.oldest)) > 0.5:
        report.warn(
            "**Most of the life is extrapolated.** By the fit to {file}, {unseen:percent} of units "
            "outlive the oldest age observed, {oldest:years}. The mean life, and with it the cost "
            "of running to failure, rests on the choice of distribution.",
            file=file,
            unseen=unseen,
            oldest=sample.oldest,
        )
    if (negative := fit.lifetime.cdf(0)) > 0.01:
        report.warn(
            "**The normal distribution suits {file} badly.** It puts {negative:percent} of lives "
            "below zero, which the costs leave out.",
            file=file,
            negative=negative,
        )
