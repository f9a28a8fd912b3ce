"""Any policy's cost rate beside a simulation of it: which simulation, and of what decision."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from lccmaint.core.display import MONEY, TIME, Result
from lccmaint.core.lifetime import Lifetime
from lccmaint.errors import InputError
from lccmaint.models.age import AgeReplacement
from lccmaint.models.block import BlockReplacement
from lccmaint.models.condition import ConditionBased
from lccmaint.models.delay_time import DelayTime
from lccmaint.models.group import GroupReplacement
from lccmaint.models.inspection import PeriodicInspection, SequentialInspection
from lccmaint.models.markov.decision import MarkovDecisionProcess
from lccmaint.models.markov.graded import GradedInspection
from lccmaint.models.markov.inspection import MarkovInspection
from lccmaint.models.minimal_repair import MinimalRepair
from lccmaint.models.opportunity import OpportunityAgeReplacement, OpportunityBlockReplacement
from lccmaint.models.posterior import UncertainReplacement
from lccmaint.models.rivals import InspectAndReplace, SeparateReplacement, WithoutInspection
from lccmaint.models.simulated import Estimate, Simulator

CYCLES = 20_000
_MOST_EVENTS = 3e7
_DECISION = ("interval", "times", "limit", "multiples", "inspections", "ages")


@dataclass(frozen=True)
class CrossCheck(Result):
    """A cost rate by formula and by simulation, at this `interval` if the policy has one.

    `gap` is their difference in standard errors, or None if the simulation has no spread.
    """

    formula: float = field(metadata=MONEY)
    simulated: float = field(metadata=MONEY)
    standard_error: float = field(metadata=MONEY)
    gap: float | None
    agrees: bool
    interval: float | None = field(default=None, metadata=TIME)

    @classmethod
    def of(cls, formula: float, estimate: Estimate, interval: float | None = None) -> CrossCheck:
        """They agree within four standard errors, and four failures too rare to have been drawn."""
        gap, error, noise = estimate.cost_rate - formula, estimate.standard_error, 1e-9 * formula
        agrees = bool(abs(gap) <= 4 * (error + estimate.one_failure) + abs(noise))
        if error <= abs(noise):
            return cls(formula, estimate.cost_rate, 0.0, None, agrees, interval)
        return cls(formula, estimate.cost_rate, error, gap / error, agrees, interval)


def cross_check(policy: Any, decision: Any = None, *, seed: int = 0, **known: Any) -> CrossCheck:
    """Simulate a maintenance policy, with code that shares nothing with its formula.

    Where the decision is never to act, and that cannot be simulated, a typical interval is
    checked in its place.

    Parameters
    ----------
    policy : policy
        Any of the review's policies, such as `AgeReplacement` or `ConditionBased`.
    decision : result or tuple, optional
        What ``policy.optimum()`` gave, which is the default, or the arguments of
        ``policy.cost_rate``. For a decision process it may be a constrained plan.
    seed : int, optional
        Seed of the random numbers.
    **known
        What the policy was built from and does not keep. A decision process needs its `options`.
        A belief's policy needs the `belief`, and ``block=True`` for block replacement. A
        `GammaRateBelief` also needs `failure_level`, `times` and `readings`.

    Returns
    -------
    CrossCheck
        The two cost rates, the standard error, and whether they agree.

    Examples
    --------
    >>> import lccmaint as lm
    >>> from scipy import stats
    >>> pump = lm.AgeReplacement(stats.weibull_min(3, scale=14), preventive_cost=12_000,
    ...                          failure_cost=48_000, discount_rate=0.04)
    >>> lm.cross_check(pump).agrees
    True
    """
    decision = policy.optimum() if decision is None else decision
    simulator = Simulator(CYCLES, seed)
    if isinstance(policy, MarkovDecisionProcess):
        if "options" not in known:
            raise InputError("to simulate a decision process, give the options it was built from")
        chances = getattr(decision, "probabilities", None)
        chances = chances or {state: {decision.action(state): 1} for state in policy.states}
        estimate = simulator.decisions(known["options"], chances, policy.discount_rate)
        return CrossCheck.of(float(np.ravel(decision.cost_rate)[0]), estimate)
    if isinstance(policy, SeparateReplacement):
        return CrossCheck.of(decision.cost_rate, simulator.separately(policy, decision.ages))
    play, typical, longest = _simulation(policy, known)
    if not isinstance(decision, tuple):
        decision = [getattr(decision, name) for name in _DECISION if hasattr(decision, name)]
        first = np.append(decision[0], np.inf)[0]
        decision = [rounded(each) for each in (decision if 0 < first <= longest else typical)]
    first = float(np.ravel(decision[0])[0])
    simulator.cycles = _affordable(policy, first)
    estimate = play(simulator, policy, *decision)
    return CrossCheck.of(float(policy.cost_rate(*decision)), estimate, first)


def rounded(value: Any) -> Any:
    """A decision to four digits, so that an optimum's last digits cannot change the draws."""
    if isinstance(value, np.ndarray):
        return np.cumsum([rounded(gap) for gap in np.diff(value, prepend=0)])
    if isinstance(value, float) and value > 0:
        # Downwards, so that a limit stays within the failure level.
        return min(value, float(f"{value * (1 - 5e-4):.4g}"))
    return value


def _simulation(policy: Any, known: dict[str, Any]) -> tuple[Callable[..., Estimate], Any, float]:
    """The method that simulates a policy, a typical decision, and the longest interval it takes."""
    finite = np.finfo(float).max
    life = Lifetime(policy.lifetime) if hasattr(policy, "lifetime") else None
    median = life.median if life else np.nan
    match policy:
        case AgeReplacement() | OpportunityAgeReplacement():
            return Simulator.age, [median], np.inf
        case BlockReplacement() | OpportunityBlockReplacement() if life:
            return Simulator.block, [median], float(life.isf(1e-12))
        case MinimalRepair() if life:
            return Simulator.minimal_repair, [median], float(life.isf(1e-12))
        case PeriodicInspection():
            return Simulator.inspection, [median], finite
        case SequentialInspection() if life:
            return Simulator.inspection, [life.isf([0.7, 0.4])], finite
        case InspectAndReplace():
            return Simulator.inspect_and_replace, [median, 2], finite
        case DelayTime():
            return Simulator.delay_time, [1 / policy.defect_rate], finite
        case GroupReplacement():
            shortest = min(Lifetime(part.lifetime).median for part in policy.components.values())
            return Simulator.group, [shortest, dict.fromkeys(policy.components, 1)], finite
        case ConditionBased():
            level = policy.failure_level
            typical = [level / policy.process.mean_rate / 4, level / 2]
            return Simulator.condition_based, typical, finite
        case GradedInspection() if len(set(policy.preventive_costs.values())) > 1:
            raise InputError("cannot simulate a preventive_cost that differs from grade to grade")
        case MarkovInspection():
            stay = 1 / sum(policy.rates[policy.states[0]].values())
            return Simulator.markov_inspection, [stay, policy.states[1]], finite
        case WithoutInspection():
            play, (interval, _), _ = _simulation(policy.policy, known)
            free, limit = policy._free, policy._limit
            return lambda simulator, _, age: play(simulator, free, age, limit), [interval], finite
        case UncertainReplacement() if "readings" in known:
            typical = [known["failure_level"] / known["belief"].mean_rate]
            return partial(Simulator.rate_belief, **known), typical, finite
        case UncertainReplacement() if "belief" in known:
            scale = known["belief"].mean_scale
            return partial(Simulator.weibull_belief, **known), [scale], 100 * scale
    raise InputError(f"cannot simulate a {type(policy).__name__} from what was given")


def _affordable(policy: Any, interval: float) -> int:
    """Fewer cycles where each holds thousands of defects, inspections or failures."""
    events = 1.0
    if isinstance(policy, DelayTime):
        events = 10 * policy.defect_rate * interval  # these are all held in memory at once
    elif isinstance(policy, ConditionBased):
        life = policy.failure_level / policy.process.mean_rate
        events = life * getattr(policy.process, "shock_rate", 1 / interval)
    elif isinstance(policy, OpportunityBlockReplacement):
        events = 1 / policy.opportunity_rate / Lifetime(policy.lifetime).median
    return int(np.clip(_MOST_EVENTS / events, 100, CYCLES))
