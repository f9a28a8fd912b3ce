"""The keys of a cost item. Which of them go together is checked by the model's `CostItem`."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, model_validator

from lccmaint.report.schemas.base import REQUIRED, Keys, parameter
from lccmaint.report.schemas.cash_flows import Change, by_year, either
from lccmaint.report.schemas.fields import Count, Number, Positive, Probability, Text, Whole
from lccmaint.report.schemas.lifetime import Lifetime
from lccmaint.report.schemas.words import typed, value_in_words


class Range(Keys):
    """An uncertain amount, with a triangular distribution."""

    min: Number = parameter(REQUIRED, "Least value")
    likely: Number = parameter(REQUIRED, "Most likely value, at which it counts in the headline")
    max: Number = parameter(REQUIRED, "Greatest value")


Amount: Any = either(Number, group=Range)
Escalation: Any = either(Change, listed=by_year(Change))
UnitPrice: Any = either(Number, group=Range, name=Text)
Age: Any = either(Positive, name=Literal["never"])
Kind = Annotated[Literal["investment", "operating"], BeforeValidator(lambda x: str(x).lower())]


class Priced(Keys):
    escalation: Escalation | None = parameter(
        None,
        "Real price change; one rate, or a list from year 1 whose last entry holds on",
        "a year",
    )
    nominal_escalation: Escalation | None = parameter(
        None, "Price change including inflation; in place of escalation", "a year"
    )

    def arguments(self) -> dict[str, Any]:
        """The keys that are given, as the model takes them."""
        return {k: dict(x) if isinstance(x, Range) else x for k, x in self if x is not None}

    def _escalation_in_words(self) -> list[str]:
        nominal = self.nominal_escalation is not None
        if (rates := self.nominal_escalation if nominal else self.escalation) is None:
            return []
        size = "by year" if isinstance(rates, list) else value_in_words(rates, "%", "")
        return [f"{'nominal ' * nominal}escalation {size}"]


class SharedPrice(Priced):
    """A price that items share. A number or a range alone will do."""

    amount: Amount = parameter(REQUIRED, "Price of one unit at year 0", "money")

    @model_validator(mode="before")
    @classmethod
    def _amount_alone(cls, value: Any) -> Any:
        grouped = isinstance(value, Mapping) and value.keys().isdisjoint(Range.model_fields)
        return value if grouped or isinstance(value, cls) else {"amount": value}

    def in_words(self, currency: str = "") -> str:
        return ", ".join([_amount(self.amount, currency), *self._escalation_in_words()])


class Item(Priced):
    """One cost of an option. Any amount may be a range."""

    amount: Amount | None = parameter(
        None,
        "Amount at year-0 prices; income is negative. With a lifetime, the first purchase",
        "money",
    )
    quantity: Amount | None = parameter(
        None, "Units bought each time; with price, in place of amount"
    )
    price: UnitPrice | None = parameter(
        None, "Price of a unit, or the name of a shared price", "money"
    )
    year: Whole | None = parameter(None, "Year of a one-off cost or first purchase; 0 if left out")
    every: Count | None = parameter(None, "Interval of a recurring cost", "years")
    start: Count | None = parameter(None, "Year of the first recurring payment; every if left out")
    until: Count | None = parameter(None, "Last year of a recurring cost")
    life: Count | None = parameter(None, "Fixed life, after which it is bought again", "years")
    lifetime: Lifetime | None = parameter(None, "Lifetime of an item that fails at random", "years")
    preventive_cost: Amount | None = parameter(None, "Cost of a planned replacement", "money")
    failure_cost: Amount | None = parameter(
        None, "Cost of a failure, including the replacement", "money"
    )
    replace_at: Age | None = parameter(
        None, "Planned replacement age, or never; the best age if left out", "years"
    )
    residual_value: Amount | None = parameter(
        None, "Value at the end of the study period; in place of the straight-line credit", "money"
    )
    residual_share: Probability | None = parameter(
        None, "Residual value as a share of the price last paid"
    )
    category: Text | None = parameter(None, "Heading in the breakdown")
    kind: Kind | None = parameter(None, "Side of the savings-to-investment ratio")

    def arguments(self) -> dict[str, Any]:
        never = {"replace_at": math.inf} if self.replace_at == "never" else {}
        return super().arguments() | never

    def in_words(self, currency: str = "") -> str:
        parts = [] if self.amount is None else [_amount(self.amount, currency)]
        if self.price is not None:
            units = "" if self.quantity is None else f"{_amount(self.quantity, None)} × "
            parts = [units + _amount(self.price, currency)]
        if self.every:
            interval = " a year" if self.every == 1 else f" every {self.every} years"
            parts[0] += interval + f" from year {self.start}" * bool(self.start)
            parts[0] += f" to year {self.until}" * bool(self.until)
        elif parts:
            parts[0] += f" in year {self.year or 0}"
        parts += [f"life {value_in_words(self.life, 'years', '')}"] * bool(self.life)
        if self.lifetime:
            parts += [f"first bought in year {self.year}"] * bool(self.year and not parts)
            planned, failure = (
                _amount(x, currency) for x in (self.preventive_cost, self.failure_cost)
            )
            parts.append(
                f"{planned} as planned or {failure} at failure ({self.lifetime.in_words()})"
            )
        if self.residual_value is not None:
            parts.append(f"residual value {_amount(self.residual_value, currency)}")
        if self.residual_share is not None:
            parts.append(f"residual value {value_in_words(self.residual_share, '%', '')}")
        return ", ".join(parts + self._escalation_in_words())


def _amount(value: Any, currency: str | None) -> str:
    """A number, a range or a name. Without a currency it is a quantity."""
    if isinstance(value, Range):
        low, likely, high = (_amount(x, currency) for _, x in value)
        return f"{likely} ({low} to {high})"
    return typed(value) if currency is None else value_in_words(value, "money", currency)
