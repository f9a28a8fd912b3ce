"""One-at-a-time sensitivity analysis."""

from collections.abc import Callable, Iterable
from typing import TypeVar

Outcome = TypeVar("Outcome")


def one_at_a_time(
    solve: Callable[..., Outcome], **factors: Iterable[float]
) -> dict[tuple[str, float], Outcome]:
    """Solve a problem as given, and then with each input scaled in turn.

    Parameters
    ----------
    solve : callable
        Takes a scale factor for each input as a keyword argument, whose default is 1.
    **factors : iterable of float
        The factors to try, for each of those arguments.

    Returns
    -------
    dict
        What `solve` returns, by ``(argument, factor)``. The case as given is first, as ``("", 1)``.

    Examples
    --------
    >>> one_at_a_time(lambda price=1, life=1: 900 * price / (10 * life), price=[2], life=[1.5])
    {('', 1): 90.0, ('price', 2): 180.0, ('life', 1.5): 60.0}
    """
    cases = {(key, x): {key: x} for key, values in factors.items() for x in values}
    return {("", 1): solve()} | {case: solve(**scaled) for case, scaled in cases.items()}
