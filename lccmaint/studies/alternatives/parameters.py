"""Notebook 09. No cost, life or file has a default."""

from collections.abc import Collection, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from lccmaint.errors import InputError
from lccmaint.report.schemas.base import REQUIRED, Study, parameter
from lccmaint.report.schemas.cash_flows import MOST_YEARS, Change, either
from lccmaint.report.schemas.fields import Count, Rate, Text, Whole
from lccmaint.report.schemas.records_file import RecordsFile
from lccmaint.report.schemas.table_options import reads_data
from lccmaint.report.schemas.words import value_in_words
from lccmaint.studies.alternatives.items import Item, SharedPrice

if TYPE_CHECKING:
    from lccmaint.studies.alternatives.spreadsheet import ItemTable

Rates: Any = either(Rate, group=dict[Count, Rate])
Option = Annotated[dict[Text, Item], BeforeValidator(lambda items: {} if items is None else items)]


class Parameters(Study):
    study_period: Annotated[Count, Field(le=MOST_YEARS)] = parameter(
        REQUIRED, "Study period", "years"
    )
    discount_rate: Rates | None = parameter(
        None,
        "Real discount rate; or bands, as {first year: rate}. Required unless nominal",
        "a year",
    )
    nominal_discount_rate: Rates | None = parameter(
        None, "Nominal discount rate; with inflation, in place of the real rate", "a year"
    )
    inflation: Change | None = parameter(None, "General inflation; for nominal rates", "a year")
    timing: Literal["end_of_year", "mid_year"] = parameter(
        "end_of_year", "Timing of yearly costs; mid_year pays them half a year earlier"
    )
    options: dict[Text, Option] | None = parameter(
        None, "Options; each with its items by name. The first is the base case"
    )
    items: RecordsFile | None = parameter(
        None, "File of items; a row each, with the columns option, item and any of an item's keys"
    )
    prices: dict[Text, SharedPrice] | None = parameter(
        None, "Shared prices; by name. The Monte Carlo draws each once for all options"
    )
    draws: Annotated[Count, Field(ge=100, le=1_000_000)] = parameter(
        10_000, "Monte Carlo draws", role="setting"
    )
    seed: Whole = parameter(0, "Seed of the Monte Carlo", role="setting")

    @field_validator("options", mode="before")
    @classmethod
    def _not_a_file(cls, value: Any) -> Any:
        if isinstance(value, str) or (
            isinstance(value, Mapping) and isinstance(value.get("file"), str)
        ):
            raise InputError("a file of items goes under the key items, as in items: costs.xlsx")
        return value

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        from lccmaint.models.cashflow.rates import real_rates

        if self.discount_rate is None and self.nominal_discount_rate is None:
            raise InputError("discount_rate: is required, or nominal_discount_rate and inflation")
        real_rates("discount_rate", self.discount_rate, self.nominal_discount_rate, self.inflation)
        if not self.items:
            if not any((self.options or {}).values()):
                raise InputError("options: is required, with at least one item; or give items")
            self.check_items(self.options or {})
        return self

    def check_items(self, options: Mapping[str, Mapping[str, Item]]) -> None:
        """Refuse what the model would refuse, without fitting or pricing anything."""
        from lccmaint.models.cashflow.items import entries

        given = {o: {k: x.arguments() for k, x in items.items()} for o, items in options.items()}
        entries(given, self.shared_prices(), self.study_period, self.inflation)

    @reads_data("items", "options", "prices", "study_period", "inflation", "currency")
    def read_items(self) -> "ItemTable | None":
        """The file's items, with those under `options` added."""
        return self._table

    def all_options(self) -> Mapping[str, Mapping[str, Item]]:
        """Every option's items, from the file and from `options`."""
        return self._table.options if self._table else self.options or {}

    def cost_items(self) -> dict[str, dict[str, dict[str, Any]]]:
        """The options as `Alternatives` takes them, with each lifetime as a SciPy distribution."""
        return {
            option: {
                name: item.arguments()
                | ({"lifetime": item.lifetime.build()} if item.lifetime else {})
                for name, item in items.items()
            }
            for option, items in self.all_options().items()
        }

    def shared_prices(self) -> dict[str, dict[str, Any]]:
        """The prices as `Alternatives` takes them."""
        return {name: price.arguments() for name, price in (self.prices or {}).items()}

    def describe(self, given: Collection[str]) -> list[dict[str, Any]]:
        """The items have a table of their own, so `options` only counts them."""
        counts = [
            f"{name} ({len(x)} item{'s' * (len(x) != 1)})"
            for name, x in (self.options or {}).items()
        ]
        words = {"options": value_in_words(counts, "", ""), "timing": self.timing.replace("_", " ")}
        for key in ("discount_rate", "nominal_discount_rate"):
            if getattr(self, key) is not None:
                words[key] = rates_in_words(getattr(self, key))
        return [
            row | {"words": words.get(row["key"], row["words"])} for row in super().describe(given)
        ]

    @cached_property
    def _table(self) -> "ItemTable | None":
        if not self.items:
            return None
        from lccmaint.studies.alternatives.spreadsheet import read_items

        table = read_items(self.items, self.currency, self.options or {}, self.prices or ())
        try:
            self.check_items(table.options)
        except InputError as error:
            raise InputError(f"{self.items.file.name}: {error}") from None
        return table


def rates_in_words(rates: float | Mapping[int, float]) -> str:
    if not isinstance(rates, Mapping):
        return value_in_words(rates, "%", "")
    bands = sorted(rates.items())
    return ", ".join(value_in_words(x, "%", "") + f" from year {n}" * (n > 1) for n, x in bands)
