"""What any report says about a data file that it read."""

import re
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

from lccmaint.report.schemas.table_options import data_readers

if TYPE_CHECKING:
    from lccmaint.records.account import Account
    from lccmaint.report.document import Report


def show_reading(report: "Report", data: Any) -> None:
    """Show how a file was read: its cautions, its notes, and the rows left out.

    `data` is anything with an `account`, such as a `Table`, `Records`, `Readings` or `Register`.
    Call this once the columns have been taken, since the account lists those that were used.
    """
    account: Account = data.account
    _warn(report, account)
    entry = {"file": account.file, "rows": account.rows, "left_out": len(account.left_out)}
    entry |= {"columns": {c.name: c.heading for c in account.columns}, "notes": account.notes}
    files = report.results.get("files_read", [])
    if entry not in files:
        report.record(files_read=(files := [*files, entry]))
    words, name = "{notes}", ""
    if account.left_out:
        # Numbered, because one file may be read twice with different rows kept.
        stem = re.sub(r"\W+", "_", PurePath(account.file).stem, flags=re.ASCII).strip("_")
        name = f"left_out_{files.index(entry) + 1}_{stem[:40]}".rstrip("_")
        report.export(name, [row._asdict() for row in account.left_out])
        words += " The rows left out are listed in tables/{name}.csv."
    report.say(words, notes=" ".join(account.notes), name=name)


def warn_of_files(report: "Report") -> None:
    """The cautions on all of a study's files, for a notebook that does not call `show_reading`."""
    for reader in data_readers(report.parameters):
        for account in reader.accounts():
            _warn(report, account)


def _warn(report: "Report", account: "Account") -> None:
    for caution in account.cautions:
        lead, stop, rest = caution.partition(". ")
        report.warn("**{lead}** {rest}", lead=lead + stop.strip(), rest=rest)
