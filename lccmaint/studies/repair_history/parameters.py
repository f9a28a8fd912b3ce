"""Parameters of the repair history study."""

from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from lccmaint.errors import InputError
from lccmaint.report.schemas.base import REQUIRED, Study, parameter
from lccmaint.report.schemas.fields import Date, Positive, Probability, Rate, Text
from lccmaint.report.schemas.records_file import RecordsFile
from lccmaint.report.schemas.table_options import AgeOptions, reads_data

if TYPE_CHECKING:
    from lccmaint.records.history import RepairHistory
    from lccmaint.records.work_orders import Installed

FILE_KEYS = "work_orders", "asset_register", "as_of", "records_from", "currency"


class WorkOrders(RecordsFile, AgeOptions):
    """``orders.csv``, or the file with the options for reading it."""

    events: dict[Text, Literal["repair", "start", "end", "removed", "ignore"]] | None = parameter(
        None, "The meaning of the file's own event words"
    )
    observed_to: Positive | None = parameter(
        None, "Age, in the file's unit, up to which assets without an end row were observed"
    )


class Parameters(Study):
    title: Text = parameter("Repair history", "Title of the report")
    work_orders: WorkOrders = parameter(
        REQUIRED, "Work orders; id, time (the age) or date, and optionally event and cost"
    )
    asset_register: RecordsFile | None = parameter(
        None, "Asset register; id, installed and removed, for dated orders"
    )
    as_of: Date | None = parameter(None, "Last day that the orders cover; for dated orders")
    records_from: Date | None = parameter(
        None, "First day that the orders cover; if some assets are older than their records"
    )
    replacement_cost: Positive = parameter(REQUIRED, "Cost of a replacement", "money")
    repair_cost: Positive | None = parameter(
        None, "Cost of a repair; needed if the orders have no cost column", "money"
    )
    discount_rate: Rate = parameter(0, "Real discount rate", "a year")
    repair_model: Literal["best", "minimal", "kijima", "renewal"] = parameter(
        "best", "Model of a repair; best is the one that the data support", role="setting"
    )
    confidence: Annotated[Probability, Field(ge=0.5, le=0.999)] = parameter(
        0.95, "Confidence level of the tests and intervals", role="setting"
    )

    @model_validator(mode="after")
    def _dates_go_together(self) -> Self:
        if self.asset_register is None and (self.as_of or self.records_from):
            raise InputError(
                "as_of and records_from are for dated orders, which need an asset_register with "
                "the columns id, installed and removed"
            )
        if self.asset_register is not None and self.as_of is None:
            raise InputError("as_of is required with an asset_register: the last day of the orders")
        return self

    @reads_data(*FILE_KEYS, "repair_cost")
    def files(self) -> list["RepairHistory | Installed"]:
        """What was read from the orders, and from the register if there is one."""
        return self._files

    def history(self) -> "RepairHistory":
        """The work orders, with ages in years."""
        return self._files[0]

    @cached_property
    def _files(self) -> list:
        from lccmaint.fitting.repairs import LEAST_REPAIRS
        from lccmaint.records.work_orders import load_installed, load_work_orders

        orders, assets = self.work_orders, self.asset_register
        register = None
        if assets:
            register = load_installed(
                assets.file, assets.read_options(), self.as_of, self.records_from
            )
        history = load_work_orders(
            orders.file,
            orders.read_options(),
            register,
            events=orders.events,
            currency=self.currency,
            observed_to=orders.observed_to,
            unit=orders.unit,
            usage_per_year=orders.usage_per_year,
            yearly=True,
        )
        if history.repairs < LEAST_REPAIRS:
            raise InputError(
                f"{orders.file.name}: a trend needs {LEAST_REPAIRS} or more repairs, and there "
                f"are {history.repairs}."
            )
        if history.cost is None and self.repair_cost is None:
            raise InputError(
                f"repair_cost is required, since {orders.file.name} has no costs. If it has them "
                "under another heading, name it with `columns: {cost: HEADING}`."
            )
        return [history, register] if register else [history]
