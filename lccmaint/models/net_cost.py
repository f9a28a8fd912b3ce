"""The search for a cost that is what remains of much larger terms.

Inspection models price a renewal as 1 − r · length and downtime as length less uptime. Where
failure is remote or heavily discounted, the last digits of the result are rounding error, which a
search by relative differences would take for valleys.
"""

from lccmaint.core.checks import FloatArray, Function
from lccmaint.core.search import Optimum, minimise


def minimise_net(cost: Function, grid: FloatArray, *, never: float, gross: float) -> Optimum:
    """As `minimise`, but blind to savings below 1e-13 of `gross`, the size of those terms."""
    shift = 1e-4 * gross
    best = minimise(lambda interval: cost(interval) + shift, grid, never=never + shift)
    if best.cost_rate == never + shift:
        return Optimum(best.interval, never)
    return Optimum(best.interval, best.cost_rate - shift)
