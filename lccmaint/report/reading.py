"""What any report says about the data files and the amounts that it read."""

import re
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

from lccmaint.records.units import money_unit
from lccmaint.report.schemas.keys import groups_in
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
    _warn(report, account.cautions)
    entry = {"file": account.file, "rows": account.rows, "left_out": len(account.left_out)}
    entry |= {"columns": {c.name: c.heading for c in account.columns}, "notes": account.notes}
    files = report.results.get("files_read", [])
    if entry not in files:
        report.record(files_read=(files := [*files, entry]))
    words, name = "{notes:message}", ""
    if account.left_out:
        # Numbered, because one file may be read twice with different rows kept.
        stem = re.sub(r"\W+", "_", PurePath(account.file).stem, flags=re.ASCII).strip("_")
        name = f"left_out_{files.index(entry) + 1}_{stem[:40]}".rstrip("_")
        report.export(name, [row._asdict() for row in account.left_out])
        words += " The rows left out are listed in tables/{name}.csv."
    report.say(words, notes=" ".join(account.notes), name=name)


def warn_of_inputs(report: "Report", *, files: bool) -> None:
    """The cautions on a study's amounts and, where no `show_reading` follows, on its `files`."""
    _warn(report, doubtful_amounts(report.parameters))
    for reader in data_readers(report.parameters) if files else ():
        for account in reader.accounts():
            _warn(report, account.cautions)


def doubtful_amounts(study: Any) -> list[str]:
    """Cautions on amounts such as 42.375, whose point may have been meant to mark thousands."""
    amounts = {
        place + key: getattr(group, key)
        for place, group in groups_in(study)
        for key, field in type(group).model_fields.items()
        if group.declared(key)["unit"].startswith("money") and not money_unit(study.currency)[0]
        if key in group.model_fields_set and getattr(group, key) != field.default
    }
    changed = study.changed() if amounts else ()
    return [
        f"{key} is {found[0]}, which was read as a little over {found[1]}: its point is a decimal "
        f"point. If it marks thousands, write {found[1]}{found[2]}. If not, round the amount to "
        "two decimals, or name a unit such as `currency: k€`."
        for key, value in amounts.items()
        if key.partition(".")[0] in changed
        if (found := re.search(r"(?<![\d.])([1-9]\d{0,2})\.(\d{3})(?!\d)", _numbers(value)))
    ]


def _numbers(value: Any) -> str:
    if isinstance(value, dict | list | tuple):
        return " ".join(map(_numbers, value.values() if isinstance(value, dict) else value))
    return repr(value) if isinstance(value, float) else ""


def _warn(report: "Report", cautions: list[str]) -> None:
    for caution in cautions:
        # The first sentence ends at the first full stop that is not within the file's own words.
        lead = re.match(r"""(?:(?<!\w)'[^']*'|"[^"]*"|.)*?(?:\.(?= )|$)""", caution)
        end = lead.end() if lead else 0
        report.warn(
            "**{lead:message}** {rest:message}", lead=caution[:end], rest=caution[end:].strip()
        )
