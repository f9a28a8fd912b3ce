"""Notebook 10. No cost or life has a default."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from lccmaint.report.schemas.base import REQUIRED, Keys, Study, parameter
from lccmaint.report.schemas.cash_flows import MOST_YEARS, Change, by_year, either
from lccmaint.report.schemas.fields import Count, Money, NonNegative, Number, Rate
from lccmaint.report.schemas.lifetime import Lifetime
from lccmaint.report.schemas.words import value_in_words

Amounts: Any = either(Number, listed=by_year(Number))
Years = Annotated[Count, Field(le=MOST_YEARS)]


class Asset(Keys):
    running_cost: Amounts | None = parameter(
        None, "Running cost; a list by year, whose last entry holds on", "money"
    )
    resale: Amounts = parameter(0, "Resale value at the end of each year; a list likewise", "money")
    max_life: Years | None = parameter(
        None, "Most years that it can serve; the length of the longest list if left out", "years"
    )
    lifetime: Lifetime | None = parameter(None, "Lifetime, if it can fail for good", "years")
    failure_cost: Money | None = parameter(
        None, "Cost of a failure, including the new asset", "money"
    )

    def arguments(self) -> dict[str, Any]:
        """The keys that are given, as the model takes them."""
        return {key: value for key, value in self if value is not None}

    def _in_words(self, first: list[str], currency: str) -> str:
        """The lists have a table of their own, so only their ends are given."""
        parts = list(first)
        for name, amounts in (("running cost", self.running_cost), ("resale", self.resale)):
            values = amounts if isinstance(amounts, list) else [amounts]
            if any(values):
                ends = (value_in_words(values[n], "money", currency) for n in (0, -1))
                parts.append(f"{name} {' to '.join(dict.fromkeys(ends))}")
        if self.max_life:
            parts.append(f"at most {value_in_words(self.max_life, 'years', '')}")
        if self.lifetime:
            cost = value_in_words(self.failure_cost, "money", currency)
            parts.append(f"failure {cost} ({self.lifetime.in_words()})")
        words = "; ".join(parts)
        return words[:1].upper() + words[1:]


class NewAsset(Asset):
    """The challenger. Its lists go by age."""

    price: Money = parameter(REQUIRED, "Price, installed", "money")

    def in_words(self, currency: str = "") -> str:
        return self._in_words([f"price {value_in_words(self.price, 'money', currency)}"], currency)


class ExistingAsset(Asset):
    """The defender. Its lists go by further year."""

    age: NonNegative | None = parameter(None, "Present age; needed with a lifetime", "years")
    value: Number = parameter(0, "What selling it today would bring", "money")
    repair_now: Money = parameter(0, "Repair that is due today if it is kept", "money")

    def in_words(self, currency: str = "") -> str:
        first = [] if self.age is None else [f"age {value_in_words(self.age, 'years', '')}"]
        first.append(f"worth {value_in_words(self.value, 'money', currency)}")
        if self.repair_now:
            first.append(f"repair now {value_in_words(self.repair_now, 'money', currency)}")
        return self._in_words(first, currency)


class PriceChanges(Keys):
    """Real changes in price from year to year."""

    price: Change = parameter(0, "Price; resale values and failure costs follow it", "a year")
    running_cost: Change = parameter(0, "Running cost; of both assets", "a year")


class Parameters(Study):
    discount_rate: Rate = parameter(REQUIRED, "Real discount rate", "a year")
    new: NewAsset = parameter(REQUIRED, "New asset")
    existing: ExistingAsset | None = parameter(
        None, "Existing asset; without one, the report gives the economic life"
    )
    escalation: PriceChanges | None = parameter(None, "Real escalation per year")
    horizon: Years | None = parameter(
        None, "Horizon; the asset in service is then sold. None if left out", "years"
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        from lccmaint.models.cashflow import assets, items

        assets.checked_escalation(self.price_changes(), self.discount_rate, self.horizon)
        for key, kind in (("new", assets.New), ("existing", assets.Existing)):
            if asset := getattr(self, key):
                with items.named(key):
                    kind(**asset.arguments())
        return self

    def price_changes(self) -> dict[str, float]:
        """The escalation, as the model takes it."""
        return dict(self.escalation or ())

    def leaves_out_price(self, asset: Asset) -> bool:
        """Whether the asset's cost of a failure is too low to include the new asset."""
        return asset.failure_cost is not None and asset.failure_cost < self.new.price

    def asset(self, key: str, *, price: float = 1, running: float = 1) -> dict[str, Any] | None:
        """The new or the existing asset as the model takes it, with any costs scaled."""
        if (asset := getattr(self, key)) is None:
            return None
        keys = asset.arguments() | ({"price": price * asset.price} if key == "new" else {})
        if isinstance(costs := asset.running_cost, list):
            keys["running_cost"] = [running * cost for cost in costs]
        elif costs is not None:
            keys["running_cost"] = running * costs
        if asset.lifetime:
            loss = asset.failure_cost - self.new.price * (not self.leaves_out_price(asset))
            keys |= {
                "lifetime": asset.lifetime.build(),
                "failure_cost": loss + price * self.new.price,
            }
        return keys
