"""Which form of improvement suits a record of overhauls best."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lccmaint.core.display import Table
from lccmaint.errors import InputError
from lccmaint.models.overhaul.improvement import LinearImprovement, SShapedImprovement, cost_drop

# Each form's fit, the event from which it counts time, and its number of constants.
_FORMS: dict[str, Any] = {
    "linear": (LinearImprovement.fit, "overhaul", 1),
    "S-shaped since overhaul": (SShapedImprovement.fit, "overhaul", 3),
    "S-shaped since replacement": (
        partial(SShapedImprovement.fit, since="replacement"),
        "replacement",
        3,
    ),
}


@dataclass(frozen=True, eq=False)
class ImprovementFits(Table):
    """By form: the fitted `curves`, their residual standard `errors`, and why any is `unfitted`."""

    curves: dict[str, Any]
    errors: dict[str, float]
    unfitted: dict[str, str]

    def _columns(self) -> dict[str, Any]:
        curves, errors = list(self.curves.values()), list(self.errors.values())
        return {"form": list(self.curves), "curve": curves, "residual_error": errors}


def fit_improvements(
    ages: ArrayLike,
    effects: ArrayLike,
    previous_ages: ArrayLike = 0.0,
    *,
    forms: Iterable[str] | None = None,
) -> ImprovementFits:
    """Fit each form of improvement to observed overhauls, by least squares.

    Parameters
    ----------
    ages, effects : array
        The age at each overhaul, and the drop in operating cost that it brought.
    previous_ages : array, optional
        The age at the overhaul before each: 0 for the first of a life.
    forms : list of str, optional
        Any of "linear", "S-shaped since overhaul" and "S-shaped since replacement". By default
        all three.

    Examples
    --------
    >>> fits = fit_improvements([1, 2, 4], [390, 820, 1590])
    >>> round(fits.curves["linear"].slope), len(fits.unfitted)
    (400, 2)
    """
    fits = ImprovementFits({}, {}, {})
    for form in forms or _FORMS:
        if form not in _FORMS:
            raise InputError(f"there is no form {form}: choose from {', '.join(_FORMS)}")
        fit, since, constants = _FORMS[form]
        try:
            if np.size(ages) <= constants:
                raise InputError(f"judging the fit takes more than {constants} overhauls")
            fits.curves[form] = curve = fit(ages, effects, previous_ages)
        except InputError as error:
            fits.unfitted[form] = str(error)
        else:
            drops = cost_drop(curve, np.asarray(ages), np.asarray(previous_ages), since)
            misses = np.asarray(effects) - drops
            fits.errors[form] = float(np.sqrt(np.square(misses).sum() / (misses.size - constants)))
    if not fits.curves:
        raise InputError(next(iter(fits.unfitted.values())))
    return fits
