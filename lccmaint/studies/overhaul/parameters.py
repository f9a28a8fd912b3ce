"""Notebook 04. The defaults are the numerical example of paper 4."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, Self

from pydantic import Field, model_validator

from lccmaint.errors import InputError
from lccmaint.report.schemas.base import REQUIRED, Keys, Study, parameter
from lccmaint.report.schemas.fields import NonNegative, Number, Positive, Rate, Text, Whole
from lccmaint.report.schemas.records_file import RecordsFile
from lccmaint.report.schemas.table_options import reads_data
from lccmaint.report.schemas.words import value_in_words

if TYPE_CHECKING:
    from lccmaint.studies.overhaul.records import Observed

CURVES = "linear_improvement", "s_curve_since_overhaul", "s_curve_since_replacement"
LINEAR, SINCE_OVERHAUL, SINCE_NEW = FORMS = (
    "linear",
    "S-shaped since overhaul",
    "S-shaped since replacement",
)


class Model(NamedTuple):
    form: str
    since: str
    spacing: str


MODELS = {  # the paper's Table 1
    1: Model(LINEAR, "overhaul", "free"),
    2: Model(SINCE_OVERHAUL, "overhaul", "equal"),
    3: Model(SINCE_OVERHAUL, "overhaul", "free"),
    4: Model(LINEAR, "replacement", "free"),
    5: Model(SINCE_NEW, "replacement", "equal"),
    6: Model(SINCE_NEW, "replacement", "free"),
}
FREE = {LINEAR: 1, SINCE_OVERHAUL: 3, SINCE_NEW: 6}


class OperatingCost(Keys):
    """The cost a year of equipment that is never overhauled: one of the two keys."""

    polynomial: Annotated[list[Number], Field(min_length=1, max_length=12)] | None = parameter(
        None, "Coefficients of 1, age, age² and so on"
    )
    table: Annotated[dict[NonNegative, Number], Field(min_length=2, max_length=500)] | None = (
        parameter(None, "Cost at each age, as {age: cost}, joined by straight lines")
    )

    @model_validator(mode="before")
    @classmethod
    def _list_alone(cls, value: Any) -> Any:
        return {"polynomial": value} if isinstance(value, list) else value

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if (self.polynomial is None) == (self.table is None):
            raise InputError("give either polynomial or table")
        return self

    def in_words(self, currency: str = "") -> str:
        if self.table:
            ages = sorted(self.table)
            costs = [value_in_words(self.table[age], "money", currency) for age in ages]
            points = [f"{cost} at age {age:g}" for age, cost in zip(ages, costs, strict=True)]
            points = points if len(points) < 5 else [*points[:2], "…", points[-1]]
            return f"Per year: {', '.join(points)}"
        powers = ["", " × age", " × age²", " × age³", *(f" × age^{n}" for n in range(4, 12))]
        terms = [
            f"{'−' if x < 0 else '+'} {value_in_words(abs(x), 'money', currency)}{power}"
            for x, power in zip(self.polynomial or (), powers, strict=False)
            if x
        ]
        return f"{' '.join(terms).removeprefix('+ ') or 0} a year"


class Line(Keys):
    slope: Positive = parameter(REQUIRED, "b: the fall in yearly cost for each year waited")

    def in_words(self, currency: str = "") -> str:
        return f"{value_in_words(self.slope, 'money', currency)} a year, for each year waited"


class SCurve(Keys):
    ceiling: Positive = parameter(REQUIRED, "m: the greatest fall in yearly cost")
    displacement: Positive = parameter(REQUIRED, "α: the larger, the later the rise")
    growth_rate: Positive = parameter(REQUIRED, "β: the speed of the rise, a year")

    def in_words(self, currency: str = "") -> str:
        most = value_in_words(self.ceiling, "money", currency)
        return f"Up to {most} a year (α = {self.displacement:g}, β = {self.growth_rate:g})"


class Parameters(Study):
    title: Text = parameter("Deteriorating equipment", "Title of the report")
    currency: Text = parameter("m.u.", "Sign or name of the money unit; a label, never converted")
    operating_cost: OperatingCost = parameter(
        {"polynomial": [4000, 8000]}, "Operating cost by age, without overhauls", "money a year"
    )
    replacement_cost: Positive = parameter(70_000, "Cost of a replacement", "money")
    overhaul_cost: Positive | None = parameter(
        5000, "Cost of an overhaul; null for a machine that is only replaced", "money"
    )
    linear_improvement: Line | None = parameter(
        {"slope": 4000}, "Linear improvement", "money a year"
    )
    s_curve_since_overhaul: SCurve | None = parameter(
        {"ceiling": 12_000, "displacement": 7.29, "growth_rate": 1.1},
        "S-shaped improvement since overhaul",
        "money a year",
    )
    s_curve_since_replacement: SCurve | None = parameter(
        {"ceiling": 20_000, "displacement": 5.8, "growth_rate": 0.89},
        "S-shaped improvement since replacement",
        "money a year",
        assumed='Our copy of the paper reads ".58" for the displacement. Its printed costs '
        "need 5.8.",
    )
    overhaul_records: RecordsFile | None = parameter(
        None, "Observed overhauls; a file with age, previous_age and effect, to fit the curves to"
    )
    discount_rate: Rate = parameter(0, "Real discount rate", "a year")
    trial_discount_rate: Annotated[Rate, Field(gt=0)] | None = parameter(
        0.105170918,
        "Discount rate to try; used only if the discount rate is 0",
        "a year",
        role="setting",
    )
    max_age: Positive | None = parameter(None, "Greatest replacement age allowed", "years")
    max_overhauls: Annotated[Whole, Field(le=200)] = parameter(
        50, "Greatest number of overhauls in one life", role="neutral"
    )
    seed: Whole = parameter(
        0, "Seed of the random schedules that compare models 1 and 4", role="setting"
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        curves = [key for key in CURVES if getattr(self, key)]
        # The first release's notebook cannot do without a curve or a trial rate.
        released = type(self) is not Parameters
        if not curves and (released or self.overhaul_records):
            raise InputError(f"keep at least one of {', '.join(CURVES)}")
        if released and not (self.discount_rate or self.trial_discount_rate):
            raise InputError("trial_discount_rate: this notebook needs a rate above zero")
        for key in curves if self.overhaul_records else ():
            if getattr(self, key) != self.default(key):
                raise InputError(
                    f"{key} would be replaced by the fit to overhaul_records: leave it out to "
                    "fit that curve, or write null to skip it"
                )
        table = self.operating_cost.table
        if table and self.max_age and self.max_age > max(table):
            raise InputError(
                f"max_age is {self.max_age:g}, but the operating_cost table ends at {max(table):g}"
            )
        return self

    def curve_keys(self) -> dict[str, str]:
        """The key of each form of improvement that this study uses.

        The paper's curves describe the paper's machine. They stand in only for a study that keeps
        its operating cost and gives no curve.
        """
        keys = {form: key for form, key in zip(FORMS, CURVES, strict=True) if getattr(self, key)}
        if not (self.overhaul_cost and self.max_overhauls):
            return {}
        if self.overhaul_records or not self.own:
            return keys
        given = {form: key for form, key in keys.items() if key in self.model_fields_set}
        return given if given or "operating_cost" in self.changed() else keys

    def curves(self) -> dict[str, Any]:
        """Those forms as functions of time, with their stated constants."""
        from lccmaint.models.overhaul.improvement import LinearImprovement, SShapedImprovement

        kinds = dict.fromkeys(FORMS, SShapedImprovement) | {LINEAR: LinearImprovement}
        return {f: kinds[f](**dict(getattr(self, key))) for f, key in self.curve_keys().items()}

    def ranked(self, errors: Mapping[str, float]) -> list[int]:
        """Each form's model at free intervals: by error of fit, or else the user's own first."""
        stated = {form: key not in self.own_curves() for form, key in self.curve_keys().items()}
        order = errors or stated
        return [FREE[form] for form in sorted(order, key=order.__getitem__)]

    def rate_to_try(self) -> float | None:
        """The rate of the section on discounting. The paper's own stays out of a user's study."""
        wanted = not self.own or "trial_discount_rate" in self.model_fields_set
        return self.discount_rate or (self.trial_discount_rate if wanted else None)

    @reads_data("overhaul_records", "currency", "overhaul_cost", "max_overhauls")
    def read_overhauls(self) -> "Observed | None":
        """The observed overhauls, if the study has any use for them."""
        if not (self.overhaul_records and self.curve_keys()):
            return None
        from lccmaint.studies.overhaul.records import read_overhauls

        return read_overhauls(self.overhaul_records, self.currency)

    def unused(self) -> set[str]:
        used = self.curve_keys()
        keys = set(CURVES) - (set() if self.overhaul_records else set(used.values()))
        keys |= set() if used else {"overhaul_cost", "max_overhauls", "overhaul_records"}
        keys |= set() if LINEAR in used else {"seed"}
        return keys | (
            {"trial_discount_rate"} if self.discount_rate or not self.rate_to_try() else set()
        )

    def own_curves(self) -> list[str]:
        """The curves that differ from the paper's."""
        return [key for key in CURVES if getattr(self, key) not in (None, self.default(key))]

    def borrowed_curves(self) -> list[str]:
        """The curves that are still the paper's, though the operating cost is not."""
        if self.overhaul_records or self.operating_cost == self.default("operating_cost"):
            return []
        return [key for key in CURVES if getattr(self, key) == self.default(key)]

    def describe(self, given: Any) -> list[dict[str, Any]]:
        unused = [*CURVES] if self.overhaul_records else []
        unused += ["trial_discount_rate"] if self.discount_rate else []
        return [row for row in super().describe(given) if row["key"] not in unused]
