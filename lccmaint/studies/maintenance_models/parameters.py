"""Notebook 03. The review prints no numbers: the defaults are the cylinder and made-up cases."""

from collections.abc import Sized
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from lccmaint.errors import InputError
from lccmaint.report.schemas.base import REQUIRED, Keys, Study, parameter, refuse_unknown
from lccmaint.report.schemas.fields import (
    Money,
    NonNegative,
    Number,
    Positive,
    Probability,
    Rate,
    Text,
    Whole,
)
from lccmaint.report.schemas.lifetime import Distribution, Lifetime
from lccmaint.report.schemas.words import key_in_words, lowered

COSTS = "preventive_cost", "failure_cost"
# What each section needs. The first key describes its subject.
NEEDS = {
    "replacement": ("lifetime", *COSTS),
    "inspection": ("lifetime", "failure_cost", "inspection_cost", "downtime_cost"),
    "delay_time": ("delay_time",),
    "opportunity": ("lifetime", *COSTS, "opportunity_rate"),
    "group": ("group",),
    "condition": ("lifetime", *COSTS, "inspection_cost"),
    "shocks": ("shocks", *COSTS, "inspection_cost"),
    "decision_process": ("decision_process",),
    "markov_inspection": ("markov_inspection", *COSTS, "inspection_cost"),
    "bayesian_lifetime": ("bayesian_lifetime", *COSTS),
    "bayesian_transitions": ("decision_process",),
    "bayesian_rate": ("bayesian_rate", *COSTS),
}
OPTIONS = {
    "replacement": ("minimal_repair_cost",),
    "inspection": ("preventive_cost", "inspection_ages"),
    "condition": ("inspection_interval", "control_limit"),
}
SECTIONS = tuple(NEEDS)
EXAMPLES = {keys[0] for keys in NEEDS.values()} - {"lifetime"}
ASSET = {key for keys in (*NEEDS.values(), *OPTIONS.values()) for key in keys} - EXAMPLES
NOT_EMPTY = Field(min_length=1)


class DelayTime(Keys):
    delay: Distribution = parameter(REQUIRED, "Delay from defect to failure", "years")
    defect_rate: Positive = parameter(REQUIRED, "Rate of new defects", "a year")
    inspection_cost: Positive = parameter(REQUIRED, "Cost of an inspection", "money")
    failure_cost: Positive = parameter(REQUIRED, "Cost of a failure", "money")
    repair_cost: Money = parameter(0, "Cost of repairing a defect", "money")


class Component(Keys):
    lifetime: Distribution = parameter(REQUIRED, "Life of the component", "years")
    preventive_cost: Positive = parameter(
        REQUIRED, "Cost of a planned replacement, without the set-up", "money"
    )
    failure_cost: Positive = parameter(
        REQUIRED, "Whole cost of a failure, with its own set-up", "money"
    )


class Group(Keys):
    setup_cost: Positive = parameter(REQUIRED, "Cost of a planned visit", "money")
    components: Annotated[dict[Text, Component], NOT_EMPTY] = parameter(
        REQUIRED, "The components, by name"
    )

    def in_words(self, currency: str = "") -> str:
        setup = key_in_words(self, "setup_cost", currency)
        return f"{_counted(self.components, 'component')}, and {setup} for each visit"


class Shocks(Keys):
    shock_rate: Positive = parameter(REQUIRED, "Rate of shocks", "a year")
    mean_damage: Positive = parameter(REQUIRED, "Mean damage of one shock")
    sd_damage: Positive = parameter(REQUIRED, "Standard deviation of that damage")
    failure_level: Positive = parameter(REQUIRED, "Total damage at which the asset fails")


class Action(Keys):
    cost: Number = parameter(REQUIRED, "Cost of the action, with a year's use", "money")
    to: dict[Text, Probability] = parameter(
        REQUIRED, "Probability of each state a year later; they sum to one"
    )


class State(Keys):
    condition: Number | None = parameter(None, "Score of the state; higher is better")
    actions: Annotated[dict[Text, Action], NOT_EMPTY] = parameter(
        REQUIRED, "The actions that are open in it, by name"
    )


class Surveys(Keys):
    action: Text = parameter(REQUIRED, "The action under which the moves were seen")
    prior_weight: Number = parameter(REQUIRED, "Observations that each of its rows counts as")
    moves: Annotated[list[dict[Text, dict[Text, NonNegative]]], NOT_EMPTY] = parameter(
        REQUIRED, "For each survey, the moves seen from each state to each state"
    )

    @field_validator("prior_weight")
    @classmethod
    def _proper(cls, weight: float) -> float:
        if weight <= 0:
            raise InputError(f"must be above zero, or the prior is improper; got {weight:g}")
        return weight


class DecisionProcess(Keys):
    states: Annotated[dict[Text, State], NOT_EMPTY] = parameter(
        REQUIRED, "The states, by name; the asset starts in the first"
    )
    budget: Number | None = parameter(
        None, "Cost rate within which to find the best condition", "money a year"
    )
    condition_floor: Number | None = parameter(None, "Mean condition to keep at the least cost")
    surveys: Surveys | None = parameter(None, "Moves seen, with which to update the probabilities")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        unscored = [name for name, state in self.states.items() if state.condition is None]
        constrained = self.budget is not None or self.condition_floor is not None
        if unscored and (constrained or len(unscored) < len(self.states)):
            raise InputError(
                f"state {unscored[0]} has no condition: give one to every state, or to none and "
                "then no budget or condition_floor"
            )
        if self.surveys:
            actions = {name: 0 for state in self.states.values() for name in state.actions}
            refuse_unknown([self.surveys.action], actions, "surveys.action")
        return self

    def in_words(self, currency: str = "") -> str:
        first, *_, last = [*self.states] * 2
        words = f"{_counted(self.states, 'state')}, from {first} to {last}"
        if self.budget is not None:
            words += f"; budget of {key_in_words(self, 'budget', currency)}"
        if self.condition_floor is not None:
            words += f"; condition floor of {key_in_words(self, 'condition_floor', currency)}"
        return words + (f"; {_counted(self.surveys.moves, 'survey')}" if self.surveys else "")

    def options(self) -> dict[str, dict[str, tuple[float, dict[str, float]]]]:
        """The argument of `MarkovDecisionProcess`."""
        return {
            name: {key: (action.cost, action.to) for key, action in state.actions.items()}
            for name, state in self.states.items()
        }

    def scores(self) -> dict[str, float]:
        return {name: s.condition for name, s in self.states.items() if s.condition is not None}


class Observation(Keys):
    age: Positive = parameter(REQUIRED, "Age at which the cycle ended", "years")
    failed: bool = parameter(REQUIRED, "True for a failure, false for a survival")


class BayesianLifetime(Keys):
    shape_prior: Distribution = parameter(REQUIRED, "Prior distribution of the Weibull shape")
    scale_prior: Distribution = parameter(
        REQUIRED, "Prior distribution of the Weibull scale", "years"
    )
    observations: list[Observation] = parameter([], "The cycles seen, in order")

    def in_words(self, currency: str = "") -> str:
        shape, scale = _unitless(self.shape_prior), lowered(self.scale_prior.in_words())
        seen = _counted(self.observations, "cycle")
        return f"Prior for the shape ({shape}) and for the scale ({scale}); {seen} seen"


class Reading(Keys):
    age: Positive = parameter(REQUIRED, "Age of the unit at the reading", "years")
    level: Number = parameter(REQUIRED, "Deterioration that the gauge showed")


class BayesianRate(Keys):
    rate_prior: Distribution = parameter(
        REQUIRED, "Prior distribution of the mean deterioration", "a year"
    )
    variation: Positive = parameter(
        REQUIRED, "Standard deviation of a year's deterioration over its mean"
    )
    failure_level: Positive = parameter(REQUIRED, "Deterioration at which a unit fails")
    measurement_sd: NonNegative = parameter(0, "Standard deviation of a reading's error")
    readings: list[Reading] = parameter([], "One unit's readings, in order of age")

    def in_words(self, currency: str = "") -> str:
        return (
            f"Prior for the wear a year ({_unitless(self.rate_prior)}); coefficient of variation "
            f"{self.variation:g}; failure at {self.failure_level:g}; "
            f"{_counted(self.readings, 'reading')} with an error of {self.measurement_sd:g}"
        )


def _counted(items: Sized, noun: str) -> str:
    return f"{len(items)} {noun}{'s' * (len(items) != 1)}"


def _unitless(prior: Distribution) -> str:
    return lowered(prior.in_words()).replace(" years", "")


def _weibull(shape: float, scale: float) -> dict[str, Any]:
    return {"distribution": "weibull", "shape": shape, "scale": scale}


def _lognormal(mean: float, sd: float) -> dict[str, Any]:
    return {"distribution": "lognormal", "mean": mean, "sd": sd}


COMPONENTS = {
    "seals": {"lifetime": _weibull(3, 8), "preventive_cost": 1500, "failure_cost": 25_000},
    "hoses": {"lifetime": _weibull(2.5, 10), "preventive_cost": 1000, "failure_cost": 18_000},
    "pump": {"lifetime": _weibull(4, 20), "preventive_cost": 9000, "failure_cost": 40_000},
}
BRIDGE_DECK = {
    "good": {
        "condition": 9,
        "actions": {
            "wait": {"cost": 0, "to": {"good": 0.9, "fair": 0.1}},
            "seal": {"cost": 2500, "to": {"good": 0.96, "fair": 0.04}},
        },
    },
    "fair": {
        "condition": 7,
        "actions": {
            "wait": {"cost": 500, "to": {"fair": 0.9, "poor": 0.1}},
            "patch": {"cost": 24_000, "to": {"good": 0.6, "fair": 0.4}},
        },
    },
    "poor": {
        "condition": 4,
        "actions": {
            "wait": {"cost": 2000, "to": {"poor": 0.8, "closed": 0.2}},
            "overlay": {"cost": 45_000, "to": {"good": 0.7, "fair": 0.3}},
        },
    },
    "closed": {"condition": 0, "actions": {"replace": {"cost": 200_000, "to": {"good": 1}}}},
}
SURVEYS = [
    {"good": {"good": 24, "fair": 6}, "fair": {"fair": 20, "poor": 10}},
    {"good": {"good": 26, "fair": 4}, "fair": {"fair": 20, "poor": 10}},
    {"good": {"good": 25, "fair": 5}, "fair": {"fair": 25, "poor": 5}},
]
LIVES = [(age, False) for age in (7.1, 7.7, 8.2, 8.7, 9.1, 9.5, 9.9)] + [(9.4, True)]
READINGS = [(2, 14), (4, 24), (6, 37), (8, 53), (10, 64)]


class Parameters(Study):
    title: Text = parameter("Maintenance policies for a bridge cylinder", "Title of the report")
    currency: Text = parameter("€", "Sign or name of the money unit; a label, never converted")
    sections: Annotated[list[Text], NOT_EMPTY] | None = parameter(
        None,
        f"Sections to run; from {', '.join(SECTIONS)}. By default, those that your inputs describe",
        role="setting",
    )
    lifetime: Lifetime | None = parameter(
        {"distribution": "gamma_process", "mean_rate": 100 / 15, "sd_rate": 1.81}
        | {"failure_level": 100},
        "Lifetime distribution",
        "years",
        assumed="Van Noortwijk's cylinder wears out in 15 years on average. He does not print "
        "the spread, so we assume a standard deviation of 1.81 a year.",
    )
    preventive_cost: Positive | None = parameter(30_000, "Cost of a planned replacement", "money")
    failure_cost: Positive | None = parameter(
        100_000, "Cost of a failure, including the replacement", "money"
    )
    discount_rate: Rate = parameter(0.05, "Real discount rate", "a year")
    inspection_cost: Positive | None = parameter(500, "Cost of an inspection", "money")
    downtime_cost: Money | None = parameter(
        20_000,
        "Cost of a failure that stays hidden; give it to price hidden failures",
        "money a year",
    )
    minimal_repair_cost: Positive | None = parameter(
        None, "Cost of a failure and its minimal repair; the failure cost if left out", "money"
    )
    opportunity_rate: Positive | None = parameter(
        1, "Rate of opportunities to replace; give it if planned work must wait for one", "a year"
    )
    inspection_ages: Annotated[list[Positive], NOT_EMPTY] | None = parameter(
        None, "Inspection ages of your own to price; continued at the last spacing", "years"
    )
    inspection_interval: Positive | None = parameter(
        None, "Interval of a condition-based policy of your own; a sixth of a life if left out",
        "years",
    )  # fmt: skip
    control_limit: NonNegative | None = parameter(
        None, "Deterioration at which that policy renews; the best level if left out"
    )
    delay_time: DelayTime | None = parameter(
        {"delay": {"distribution": "exponential", "mean": 2}, "defect_rate": 0.5}
        | {"inspection_cost": 500, "failure_cost": 10_000},
        "Defects that fail after a delay",
    )
    group: Group | None = parameter(
        {"setup_cost": 4000, "components": COMPONENTS},
        "Components that share a set-up cost",
    )
    shocks: Shocks | None = parameter(
        {"shock_rate": 0.5, "mean_damage": 13, "sd_damage": 7, "failure_level": 100},
        "Damage by shocks",
    )
    decision_process: DecisionProcess | None = parameter(
        {"states": BRIDGE_DECK, "budget": 2500, "condition_floor": 8.7}
        | {"surveys": {"action": "wait", "prior_weight": 40, "moves": SURVEYS}},
        "Markov decision process; condition states, and the actions open in each",
    )
    markov_inspection: dict[Text, dict[Text, NonNegative]] | None = parameter(
        {"new": {"worn": 0.15}, "worn": {"leaking": 0.2}, "leaking": {"failed": 0.3}, "failed": {}},
        "Rates of moving from each grade to worse ones; the last grade is failure",
        "a year",
    )
    bayesian_lifetime: BayesianLifetime | None = parameter(
        {"shape_prior": _lognormal(4, 1), "scale_prior": _lognormal(13, 4.5)}
        | {"observations": [{"age": age, "failed": failed} for age, failed in LIVES]},
        "Uncertain Weibull life",
    )
    bayesian_rate: BayesianRate | None = parameter(
        {"rate_prior": _lognormal(5, 1.5), "variation": 0.27, "failure_level": 100}
        | {"measurement_sd": 3, "readings": [{"age": age, "level": x} for age, x in READINGS]},
        "Uncertain rate of wear",
    )
    seed: Whole = parameter(0, "Seed of the simulations", role="setting")

    @field_validator("sections", mode="before")
    @classmethod
    def _one_or_several(cls, names: Any) -> Any:
        return [name.strip() for name in names.split(",")] if isinstance(names, str) else names

    @field_validator("discount_rate", mode="before")
    @classmethod
    def _null_is_zero(cls, rate: Any) -> Any:
        return 0 if rate is None else rate

    @model_validator(mode="after")
    def _sections_can_run(self) -> Self:
        refuse_unknown(self.sections or (), SECTIONS, "section")
        lacking = self.lacking()
        for name in self.sections or ():
            if name in lacking:
                raise InputError(f"sections: {name} needs {lacking[name]}")
        for key in sorted(self._given(self.changed()) & {"lifetime", *EXAMPLES}):
            names = _sections_of(key)
            if not self.sections and all(name in lacking for name in names):
                raise InputError(f"{key}: needs {lacking[names[0]]}")
        if len(lacking) == len(SECTIONS):
            raise InputError("every model is switched off: give a lifetime, or another model")
        return self

    def lacking(self) -> dict[str, str]:
        """The sections that these inputs do not allow, with what each would need."""
        needs = {}
        if getattr(self.lifetime, "mean_rate", None) is None:
            needs["condition"] = "a lifetime with distribution gamma_process"
        if getattr(self.decision_process, "surveys", None) is None:
            needs["bayesian_transitions"] = "surveys under decision_process"
        for name, keys in NEEDS.items():
            if missing := [key for key in keys if getattr(self, key) is None]:
                needs[name] = f"a value for {' and '.join(missing)}"
        return needs

    def wants(self, *names: str) -> bool:
        """Whether any of these sections is asked for and possible, be it an example or not."""
        chosen = self.sections or [name for name in SECTIONS if name not in self.lacking()]
        return any(name in chosen for name in names)

    def runs(self, *names: str) -> bool:
        """Whether any of these sections is part of the study, if only as a rival."""
        chosen = self.chosen()
        if "condition" in chosen:
            chosen.append("replacement")
        if "inspection" in chosen and "condition" not in self.lacking():
            chosen.append("condition")
        return any(name in chosen for name in names)

    def chosen(self) -> list[str]:
        """The sections that are asked for, without the examples if the study is the user's own."""
        wanted = [name for name in SECTIONS if self.wants(name)]
        if not self.own:
            return wanted
        described = self._described()
        chosen = [name for name in wanted if NEEDS[name][0] in described]
        if self.sections:
            return chosen or wanted
        chosen = chosen or [name for name in wanted if NEEDS[name][0] == "lifetime"] or wanted
        asked = {"inspection": self.hidden, "opportunity": "opportunity_rate" in self._given()}
        return [name for name in chosen if asked.get(name, True)]

    @property
    def own(self) -> bool:
        # One model that happens to equal its example is still the user's.
        return super().own or len(self._given() & EXAMPLES) == 1

    @property
    def hidden(self) -> bool:
        """Whether failures that stay hidden are priced. In an own study, they must be asked for."""
        given = self._given()
        only_use = "condition" in self.lacking() and not given & {"shocks", "markov_inspection"}
        return self.downtime_cost is not None and bool(
            not self.own
            or given & {"downtime_cost", "inspection_ages"}
            or "inspection" in (self.sections or ())
            or ("inspection_cost" in given and only_use)
            or self.preventive_cost is None
        )

    def unused(self) -> set[str]:
        running = [name for name in SECTIONS if self.runs(name)]
        used = {key for name in running for key in (*NEEDS[name], *OPTIONS.get(name, ()))}
        if self.hidden and "inspection_cost" in used:
            used.add("downtime_cost")
        return (ASSET | EXAMPLES) - used

    def _given(self, keys: set[str] | None = None) -> set[str]:
        keys = self.model_fields_set if keys is None else keys
        return {key for key in keys if getattr(self, key) is not None}

    def _described(self) -> set[str]:
        """The keys of the subjects that the user has described."""
        given, changed = self._given(), self._given(self.changed())
        # Several unchanged examples mark an edited copy of the published file.
        copied = len(given & EXAMPLES - changed) > 1 and not self.sections
        mine = changed if copied else given
        others = mine & EXAMPLES
        asset = mine & ASSET and ("lifetime" in given or not others)
        return others | ({"lifetime"} if asset else set())


def _sections_of(key: str) -> list[str]:
    return [name for name, keys in NEEDS.items() if keys[0] == key]
