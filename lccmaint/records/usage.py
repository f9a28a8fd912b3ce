"""A fleet's records of usage: one row for each vehicle and year."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lccmaint.records.account import Account
from lccmaint.records.table import Column, Table

COLUMNS = (
    Column("age", ("vehicle age",)),
    Column("usage", ("miles", "mileage", "km", "kilometres", "hours", "distance")),
)


@dataclass(frozen=True, eq=False)
class UsageRecords:
    """`by_age` has the columns age, mean and count. `unit` is the file's, if it names one."""

    by_age: pd.DataFrame
    unit: str | None
    account: Account


def usage_by_age(table: Table) -> UsageRecords:
    ages, usage = table.numbers("age"), table.numbers("usage")
    table.require((ages >= 0) & (ages <= 200), "age", "is not an age in years")
    table.require(usage >= 0, "usage", "is negative")
    rows = pd.DataFrame({"age": np.ceil(ages), "usage": usage})
    by_age = rows.groupby("age").usage.agg(["mean", "count"]).reset_index()
    return UsageRecords(by_age, table.unit("usage"), table.account)
