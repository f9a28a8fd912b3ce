"""Maximum-likelihood lifetimes: one population, covariates, or competing failure modes."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lccmaint.core.checks import positive_amount
from lccmaint.errors import InputError
from lccmaint.fitting.covariates import CovariateFit, fit_covariates
from lccmaint.fitting.design import Design, as_table, categories
from lccmaint.fitting.families import CANDIDATES, FAMILIES, family_key, family_name
from lccmaint.fitting.fitted import LifetimeFit, named
from lccmaint.fitting.likelihood import Likelihood
from lccmaint.fitting.modes import ModesFit, combine
from lccmaint.records.sample import Sample

Shape = float | Mapping[str, float] | None
_MOST_MODES = 12


def fit_lifetime(
    time: ArrayLike | pd.DataFrame | Sample,
    event: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    distribution: str = "weibull",
    *,
    upper: ArrayLike | None = None,
    count: ArrayLike | None = None,
    covariates: Any = None,
    modes: ArrayLike | None = None,
    shape: Shape = None,
) -> Any:
    """Fit a lifetime distribution to censored and left-truncated records, by maximum likelihood.

    Parameters
    ----------
    time : array or DataFrame
        The age at failure or censoring. A table, such as `read_records` returns, also supplies
        the columns ``event``, ``entry``, ``upper`` and ``count``.
    event : array, optional
        1 for a failure at `time` (the default), 0 for a unit censored then, and 2 for a failure
        between `time` and `upper`.
    entry : array, optional
        The age at which observation began (left truncation).
    distribution : str, optional
        ``weibull``, ``lognormal``, ``gamma``, ``normal``, ``exponential``, ``loglogistic`` or
        ``gompertz``. ``best`` takes the lowest AIC among the first five.
    upper : array, optional
        The end of the interval in which a unit failed. Left censoring has a `time` of 0.
    count : array, optional
        The number of units in each row.
    covariates : DataFrame, mapping or list of str, optional
        Numbers or categories for each row, for an accelerated failure time model; or the names
        of such columns in the table `time`.
    modes : array or str, optional
        Each failure's mode, for competing failure modes; or the name of that column. Without
        `event`, a row with no mode is censored. A mode with one failure gets a constant hazard.
    shape : float or mapping, optional
        A known Weibull shape, with which one failure is enough; or the shapes of some modes.

    Returns
    -------
    LifetimeFit
        With covariates a `CovariateFit`, and with several modes a `ModesFit`.

    Examples
    --------
    >>> import lccmaint as lm
    >>> fit = lm.fit_lifetime([4, 6, 7, 9, 10, 10], event=[1, 1, 1, 1, 0, 0])
    >>> {name: round(value, 2) for name, value in fit.parameters.items()}
    {'shape': 2.81, 'scale': 9.46}
    >>> fit = lm.fit_lifetime([6, 7.5, 4, 8, 5], event=[0, 1, 0, 0, 0], shape=2.5)
    >>> round(fit.parameters["scale"], 4)
    12.1177
    """
    columns: dict[str, Any] = {"event": event, "entry": entry, "upper": upper, "count": count}
    if isinstance(time, Sample):
        sample, used = time, np.full(time.count.size, True)
    else:
        if isinstance(time, pd.DataFrame):
            columns |= {n: time[n] for n in columns if n in time and columns[n] is None}
            names = [covariates] if isinstance(covariates, str) else covariates
            if isinstance(names, list | tuple) and all(isinstance(n, str) for n in names):
                covariates = {name: _column(time, name) for name in names}
            modes = _column(time, modes) if isinstance(modes, str) else modes
            time = _column(time, "time")
        if modes is not None and columns["event"] is None and columns["upper"] is None:
            columns["event"] = _rows("modes", _labels(modes), np.full(np.size(time), True)) != ""
        sample = Sample.checked(time, **columns)
        counts = 1 if columns["count"] is None else np.asarray(columns["count"])
        used = np.broadcast_to(counts > 0, np.shape(time))
    return fit_sample(
        sample,
        distribution,
        covariates=None if covariates is None else _rows("covariates", as_table(covariates), used),
        modes=None if modes is None else _rows("modes", _labels(modes), used),
        shape=shape,
    )


def fit_sample(
    sample: Sample,
    distribution: str,
    *,
    covariates: Any = None,
    modes: Any = None,
    shape: Shape = None,
) -> LifetimeFit:
    """The fit of one family, or of the best."""
    name = family_key(distribution)
    if name != "best" and name not in FAMILIES:
        raise InputError(
            f"distribution must be {', '.join(FAMILIES)} or best, not {distribution!r}"
        )
    if shape is not None and name != "weibull":
        raise InputError(f"shape is a known Weibull shape, so distribution cannot be {name}")
    if modes is not None:
        if covariates is not None:
            raise InputError("covariates and modes cannot be fitted together: choose one")
        return _fit_modes(sample, name, _labels(modes), shape)
    if isinstance(shape, Mapping):
        raise InputError("shape must be one number, as there are no modes")
    best = name == "best"
    fits = compare_fits(sample, CANDIDATES if best else (name,), covariates=covariates, shape=shape)
    # The exponential alone converges on nearly anything, which would not make it the best.
    if not fits or (best and [fit.distribution for fit in fits] == ["exponential"]):
        causes = "the failures all fall at one age or in one interval, or all come just after entry"
        causes += ", or the covariates explain the ages exactly" * (covariates is not None)
        causes += ", or the failure rate does not rise with age" * (name == "gompertz")
        raise InputError(
            f"the {'' if best else family_name(name) + ' '}fit does not converge: these records "
            f"do not determine the distribution. That happens when {causes}"
            + ". If the Weibull shape is known, give `shape`"
            * (shape is None)
        )
    return fits[0]


def compare_fits(
    sample: Sample,
    names: tuple[str, ...] = CANDIDATES,
    *,
    covariates: Any = None,
    shape: float | None = None,
) -> list[LifetimeFit]:
    """The fits that converge, lowest AIC first."""
    shape = None if shape is None else positive_amount("shape", shape)
    if sample.failures < (1 if shape else 2):
        raise InputError(
            f"the records hold {'a single failure' if sample.failures else 'no failures'} among "
            f"{sample.units:,} units. A fit needs two, or one and a known Weibull `shape`. "
            "Add records of similar assets, or state a lifetime from other sources"
        )
    if (np.where(sample.failed, sample.upper, sample.lower) == sample.entry).all():
        raise InputError("every entry equals its exit age, so no unit was observed for any time")
    likelihood = Likelihood(sample, condensed=covariates is None, shape=shape)
    fits: list[LifetimeFit] = []
    if covariates is not None:
        design = Design(covariates, sample)
        fits += [fit for name in names if (fit := fit_covariates(name, likelihood, design))]
    else:
        exact = likelihood if likelihood.exact else Likelihood(sample, shape=shape)
        for name in names:
            if found := likelihood.maximise(name):
                theta, spread = found
                values = named(name, likelihood, theta[0], theta[1:])
                height = exact(FAMILIES[name], theta)
                fits.append(LifetimeFit(name, values, height, sample, likelihood, theta, spread))
    # A very steep Gompertz has a shape below the smallest float.
    fits = [fit for fit in fits if fit.parameters.get("shape", 1) > 1e-280]
    return sorted(fits, key=lambda fit: fit.aic)


def compare_families(fit: LifetimeFit, names: tuple[str, ...] = CANDIDATES) -> list[Any]:
    """Fit the same records, with the same covariates or modes, under each candidate family.

    Parameters
    ----------
    fit : LifetimeFit
        What `fit_lifetime` returned.
    names : tuple of str, optional
        The families to try; the candidates of ``best`` if left out.

    Returns
    -------
    list of LifetimeFit
        `fit` itself and the others that converge, lowest AIC first. Known shapes are not imposed
        on the others.

    Examples
    --------
    >>> import lccmaint as lm
    >>> fit = lm.fit_lifetime([4, 6, 7, 9, 10, 10], event=[1, 1, 1, 1, 0, 0])
    >>> lm.compare_families(fit)[0].distribution
    'lognormal'
    """
    if unknown := [name for name in names if name not in FAMILIES]:
        raise InputError(f"names must be among {', '.join(FAMILIES)}, not {unknown[0]!r}")
    others: list[LifetimeFit] = []
    if isinstance(fit, ModesFit):
        for name in names:
            with contextlib.suppress(InputError):
                others.append(_fit_modes(fit.sample, name, fit.labels, None))
        others = [each for each in others if each.parameters != fit.parameters]
    elif fit.sample.failures > 1:
        names = tuple(name for name in names if fit.known or name != fit.distribution)
        table = fit.design.table if isinstance(fit, CovariateFit) else None
        others = compare_fits(fit.sample, names, covariates=table)
    return sorted([fit, *others], key=lambda each: each.aic)


def pooled_fit(fit: LifetimeFit) -> LifetimeFit:
    """Fit one distribution to the same records, ignoring the covariates or the modes.

    Parameters
    ----------
    fit : LifetimeFit
        What `fit_lifetime` returned.

    Returns
    -------
    LifetimeFit
        Of the same family if that converges, and otherwise a Weibull or an exponential.

    Examples
    --------
    >>> import lccmaint as lm
    >>> fit = lm.fit_lifetime([1, 3, 12, 9, 10, 11], modes=["surge"] * 3 + ["wear"] * 3)
    >>> list(lm.pooled_fit(fit).parameters)
    ['shape', 'scale']
    """
    shape = fit.parameters["shape"] if "shape" in fit.known else None
    for name in (fit.distribution, "weibull"):
        with contextlib.suppress(InputError):
            return fit_sample(fit.sample, name, shape=shape)
    return fit_sample(fit.sample, "weibull", shape=1)


def _fit_modes(sample: Sample, name: str, labels: Any, shape: Shape) -> LifetimeFit:
    """Each mode with the others' failures as censored, and their combination."""
    if (unnamed := sample.failed & (labels == "")).any():
        raise InputError(f"modes names no mode for a failure (at position {unnamed.argmax()})")
    if not sample.failures:
        return fit_sample(sample, name)
    labels = np.where(sample.failed, labels, "")
    labels[sample.failed], modes = categories(pd.Series(labels[sample.failed]))
    if len(modes) > _MOST_MODES:
        raise InputError(
            f"the records name {len(modes):,} failure modes, and the limit is {_MOST_MODES}. "
            "Merge the rare ones into one, such as other"
        )
    spelt = {mode.casefold(): mode for mode in modes}
    given = shape if isinstance(shape, Mapping) else dict.fromkeys(modes, shape)
    if unknown := [key for key in given if str(key).casefold() not in spelt]:
        raise InputError(f"shape names the mode {unknown[0]}, but they are {', '.join(modes)}")
    shapes = {spelt[str(key).casefold()]: value for key, value in given.items()}
    if len(modes) == 1:
        return fit_sample(sample, name, shape=shapes.get(modes[0]))
    fits = {}
    for mode in modes:
        own, known = sample.censored(labels != mode), shapes.get(mode)
        try:
            lone = own.failures == 1 and known is None
            fits[mode] = fit_sample(own, "weibull" if lone else name, shape=1 if lone else known)
        except InputError as error:
            raise InputError(f"for the mode {mode}, {error}") from None
    return combine(fits, sample, labels)


def _labels(modes: Any) -> Any:
    """The modes as text, which is empty where there is none."""
    if np.ndim(modes) != 1:
        raise InputError("modes must be a flat list with one mode for each record")
    column = pd.Series(np.asarray(modes, dtype=object))
    return categories(column.where(column.notna(), ""))[0]


def _column(table: pd.DataFrame, name: str) -> Any:
    if name not in table:
        raise InputError(f"time is a table without a column called {name}")
    return table[name]


def _rows(name: str, values: Any, used: Any) -> Any:
    if len(values) != used.size:
        raise InputError(f"{name} has {len(values)} rows, but time has {used.size}")
    return values[used]
