"""Speed and size targets for the Markov models."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

import lccmaint as lm


def wear_process(states: int) -> tuple[np.ndarray, np.ndarray, np.ndarray, sparse.csr_array]:
    """State indices, action indices, costs and transitions: wait, repair or renew, then wear."""
    state, action = np.divmod(np.arange(3 * states), 3)
    step = max(states // 1000, 1)
    after = np.choose(action, [state, np.maximum(state - 10 * step, 0), 0])
    targets = np.minimum(after[:, None] + step * np.arange(5), states - 1)
    chances = np.tile([0.3, 0.3, 0.2, 0.1, 0.1], len(state))
    transitions = sparse.csr_array((chances, (np.arange(chances.size) // 5, targets.ravel())))
    running = 100 * (state / states) ** 2
    # A round price would tie two actions in one state, on which some solvers cycle.
    costs = np.choose(action, [running, running + np.sqrt(26), 200.0])
    return state, action, costs, transitions


def _decision_process(discount_rate: float) -> Callable[[int], Callable[[], object]]:
    def setup(scale: int) -> Callable[[], object]:
        arrays = wear_process(10_000 * scale)
        return lambda: lm.MarkovDecisionProcess.from_arrays(
            *arrays, discount_rate=discount_rate
        ).optimum()

    return setup


JOBS: dict[str, tuple[str, Callable[[int], Callable[[], object]]]] = {
    "decision process of 10,000 states, discounted": (
        "seconds, under 1 GB",
        _decision_process(0.05),
    ),
    "decision process of 10,000 states, average cost": (
        "seconds, under 1 GB",
        _decision_process(0),
    ),
}
