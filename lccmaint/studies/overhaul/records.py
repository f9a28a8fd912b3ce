"""The file of observed overhauls."""

from dataclasses import dataclass

from lccmaint.core.checks import FloatArray
from lccmaint.errors import InputError
from lccmaint.records.account import Account
from lccmaint.records.table import Column, Table
from lccmaint.report.schemas.records_file import RecordsFile


@dataclass(frozen=True, eq=False)
class Observed:
    """Each overhaul's age, its drop in the yearly operating cost, and the age at the one before."""

    ages: FloatArray
    effects: FloatArray
    previous_ages: FloatArray
    account: Account


def read_overhauls(file: RecordsFile, currency: str) -> Observed:
    def take(table: Table) -> Observed:
        ages, effects = table.numbers("age"), table.amounts("effect", currency)
        table.require(ages <= 200, "age", "is too great for an age in years")
        previous = table.numbers("previous_age", empty=0.0)
        table.require(previous >= 0, "previous_age", "is negative")
        table.require(ages > previous, "age", "is not after the previous overhaul or replacement")
        return Observed(ages, effects, previous, table.account)

    seen = file.read(
        Column("age", ("overhaul age",)),
        Column("previous_age", ("previous overhaul", "previous"), blank=True),
        Column("effect", ("improvement", "reduction", "saving")),
    ).interpret(take)
    if seen.ages.size < 2:
        raise InputError(f"{file.file.name}: judging a fit takes at least 2 overhauls")
    if seen.effects.max() <= 0:
        raise InputError(
            f"{file.file.name}: no overhaul lowered the cost: give effects as positive reductions"
        )
    return seen
