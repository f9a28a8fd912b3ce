"""The records, the fitted lifetime, and how well it fits."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lccmaint.fitting.covariates import CovariateFit
from lccmaint.fitting.decision import AgeDecision
from lccmaint.fitting.families import CANDIDATES
from lccmaint.fitting.fitted import LifetimeFit
from lccmaint.fitting.modes import ModesFit
from lccmaint.models.age import AgeReplacement
from lccmaint.records.lifetimes import Records
from lccmaint.report import common, fitting
from lccmaint.report.document import Report
from lccmaint.report.reading import show_reading
from lccmaint.studies.asset_study import plots
from lccmaint.studies.asset_study.wording.policy import is_unsettled


def records(report: Report, records: Records) -> None:
    show_reading(report, records)
    sample = records.sample
    early = sample.lower == sample.entry
    # results.json keeps the first release's names for these counts.
    kinds = [
        ("Failed at a known age", "", sample.failed & ~sample.between),
        ("Failed between two inspections", "interval-censored", sample.between & ~early),
        ("Failed before the first inspection", "left-censored", sample.between & early),
        ("Still running, or removed unfailed", "right-censored", ~sample.failed),
        ("All units", "", sample.count > 0),
        ("Of these, first watched when no longer new", "left-truncated", sample.entry > 0),
    ]
    counts = [(kind, term, int(sample.count[x].sum())) for kind, term, x in kinds if x.any()]
    rows = [
        (kind.replace("watched", "observed") + f" ({term})" * bool(term), count, "count")
        for kind, term, count in counts
    ]
    oldest = "Oldest age observed", sample.oldest, "years"
    report.values("records", [*rows, oldest], "What the records hold.")
    summary = {"units": sample.units, "failures": sample.failures, "oldest_age": sample.oldest}
    summary_of_kinds = {kind: count for kind, _, count in counts}
    report.record(records=summary | {"kinds": summary_of_kinds, "notes": records.notes})
    if sample.failures == sample.units:
        report.warn(
            "**Every unit in the records has failed.** If others are still running, or were "
            "removed unfailed, add them as censored: without them the life looks too short."
        )


def estimates(report: Report, fit: LifetimeFit, unit: LifetimeFit) -> None:
    """`unit` is `fit` itself, or with covariates the fit for the typical unit."""
    p = report.parameters
    frame, caption = unit.to_frame(p.confidence), "The {fit.name} fit"
    labels = [
        name[0].upper() + name[1:] + " (years)" * fitting.in_years(name) + ", given" * known
        for name, known in zip(frame.index, frame.index.isin(fit.known).tolist(), strict=True)
    ]
    table = {"Quantity": labels, "Estimate": frame["estimate"]}
    table |= {"From": frame["lower"], "To": frame["upper"]}
    result: dict[str, Any] = {"distribution": fit.distribution, "parameters": fit.parameters}
    result |= {"intervals": fit.confidence_intervals(p.confidence)}
    result |= {"log_likelihood": fit.log_likelihood, "mttf": unit.mttf, "b10": unit.b10}
    if isinstance(fit, CovariateFit):
        caption += " for the typical unit ({typical}), with {p.confidence:percent} Wald"
        result |= {"coefficients": fit.coefficients, "hazard_ratios": fit.hazard_ratios}
        result["typical_unit"] = {"covariates": fit.typical, "parameters": unit.parameters}
    else:
        caption += ", with {p.confidence:percent} profile-likelihood"
    typical = isinstance(fit, CovariateFit) and fit.design.in_words(fit.typical)
    formats = dict.fromkeys(list(table)[1:], ["number"] * len(labels))
    caption += " confidence intervals."
    report.table("fit", table, caption, formats, fit=fit, p=p, typical=typical)
    report.record(fit=result)
    fitting.warn_of_weak_fit(report, p.lifetime.records.name, fit)
    if unit.lifetime.cdf(0) == 0 or unit.lifetime.median() > common.LONGEST_LIFE:
        common.caution_on_lifetime(report, unit.lifetime)


def goodness(report: Report, unit: LifetimeFit, others: Sequence[LifetimeFit]) -> None:
    """The probability plot, the survival curves and the chi-square test."""
    p, test = report.parameters, unit.goodness_of_fit()
    estimate = "Turnbull" if unit.sample.between.any() else "Kaplan–Meier"
    note = " Ages are converted to those of the typical unit." * bool(p.lifetime.covariates)
    chart = plots.probability(report, unit, p.confidence)
    report.figure("probability", chart, "Weibull probability plot." + note)
    if unit.sample.entry.min() > 0:
        note += " All curves are conditional on reaching the youngest age observed."
    chart = plots.survival(report, unit, others, p.confidence)
    report.figure("survival", chart, f"Fitted survival curves and the {estimate} estimate.{note}")
    words = (
        "A chi-square test compares the failures observed with those expected in {bands:count} "
        "bands of age. "
    )
    if np.isnan(test.p_value):
        words = "The records have too few failures, or too few distinct ages, to test the fit."
    elif test.p_value >= 0.01:
        words += "It does not reject the fit at the 1 % level (p = {test.p_value:number.2})."
    else:
        words += "It rejects the fit (p < 0.01). The failure rate is typically off by "
        words += "{test.misfit:percent.0}" + ("." if test.poor else ", which seldom matters.")
    report.say(words, test=test, bands=test.ages.size)
    report.record(goodness_of_fit=test)


def covariates(report: Report, fit: CovariateFit) -> None:
    p = report.parameters
    p_value = fitting.show_effects(report, p.lifetime.records.name, fit, p.confidence)
    report.say(
        "The likelihood-ratio test against a fit without covariates gives "
        + ("p < 0.001." if p_value < 0.001 else "p = {x:number.3}."),
        x=p_value,
    )
    effects = fit.effects(p.confidence).to_dict("index")
    report.record(covariates={"effects": effects, "p_value": p_value})


def modes(report: Report, decision: AgeDecision, pooled: AgeReplacement) -> None:
    """Each mode's share of the failures, and the cost of ignoring the modes."""
    fit, best = decision.fit, decision.best
    if not isinstance(fit, ModesFit):
        report.say("All failures in the records have the same mode, so one distribution is fitted.")
        return
    never, planned = fit.shares(), fit.shares(best.interval)
    rows = [
        {"Mode": name, "Failures": mode.sample.failures, "B10 life": mode.b10}
        | {"If run to failure": never[name], "At the best age": planned[name]}
        for name, mode in fit.modes.items()
    ]
    formats = {"B10 life": "years", "If run to failure": "percent", "At the best age": "percent"}
    caption = "Each mode's B10 life on its own, and the share of lives that it ends."
    report.table("modes", rows, caption, formats)
    age = pooled.optimum().interval
    cost = decision.policy.equivalent_annual_cost(age)
    excess = cost / best.equivalent_annual_cost - 1
    report.say(
        "One distribution fitted to all failures together would say to {advice}. That costs "
        + ("{excess:percent} more than" if excess > 0.001 else "within 0.1 % of")
        + " the best policy under the separate modes.",
        advice=fitting.advice(report, age),
        excess=excess,
    )
    report.record(modes=rows, pooled={"interval": age, "annual_cost": cost})


def families(
    report: Report,
    fit: LifetimeFit,
    decision: AgeDecision,
    fits: Sequence[LifetimeFit],
    policies: Sequence[AgeReplacement],
) -> None:
    """Each family's fit and advice, the lowest AIC first, and cautions on the choice."""
    optima, used = [policy.optimum() for policy in policies], decision.fit
    is_used = [each.parameters == used.parameters for each in fits]
    rows = [
        {
            "Distribution": each.name[0].upper() + each.name[1:] + " (used)" * chosen,
            "Log-likelihood": each.log_likelihood,
            "AIC above the best": each.aic - fits[0].aic,
            "Median life": each.lifetime.median(),
            "Its own best age": best.interval,
            "EAC if it is right": best.equivalent_annual_cost,
        }
        for each, best, chosen in zip(fits, optima, is_used, strict=True)
    ]
    kinds = "", "number.2", "number.1", "years", "years", "money"
    caption = "The families compared. Each row rests on its own lifetime, so the EACs are rival "
    caption += "estimates and not a choice of policies."
    report.table("families", rows, caption, dict(zip(rows[0], kinds, strict=True)))
    tried = {each.distribution for each in fits}
    if left_out := [fitting.family_name(name) for name in CANDIDATES if name not in tried]:
        report.say("Left out because the records do not determine them: {x}.", x=left_out)
    results = {}
    for each, best, chosen in zip(fits, optima, is_used, strict=True):
        free = " (shape estimated)" * bool(not chosen and each.distribution == used.distribution)
        results[each.distribution + free] = {"parameters": each.parameters, "aic": each.aic}
        results[each.distribution + free] |= {"log_likelihood": each.log_likelihood}
        results[each.distribution + free]["optimum"] = best
    report.record(families=results)

    file, leader = report.parameters.lifetime.records.name, fits[0]
    negligible = 1e-12 * decision.policy.failure_cost  # a heavy tail can cost next to nothing
    loss, rival = max(
        (policy.cost_rate(decision.best.interval) / max(best.cost_rate, negligible) - 1, place)
        for place, (each, policy, best) in enumerate(zip(fits, policies, optima, strict=True))
        if each.aic < used.aic + 2
    )
    if used.aic - leader.aic > 4 and not leader.goodness_of_fit().poor:
        report.warn(
            "**The {leader.name} distribution fits clearly better than the {used.name}"
            + " of the given shape" * bool(report.parameters.lifetime.shape)
            + "**, by {lead:number.1} in AIC. It says to {advice}. To use it, set "
            "`distribution: best` under `lifetime`"
            + (", without `shape`." if report.parameters.lifetime.shape else "."),
            leader=leader,
            used=used,
            lead=used.aic - leader.aic,
            advice=fitting.advice(report, optima[0].interval),
        )
    elif used.goodness_of_fit().poor:
        fitting.warn_of_misfit(report, file, fit)
    elif loss > 0.1 and not is_unsettled(decision) and not report.parameters.lifetime.shape:
        report.warn(
            "**The choice of distribution matters.** The {other} fits about as well, and says to "
            "{advice}. If it is right, the recommendation costs {excess} more than the optimum.",
            other=fits[rival].name,
            advice=fitting.advice(report, optima[rival].interval),
            excess=report.text("{x:percent}", x=loss) if loss < 10 else "many times",
        )
