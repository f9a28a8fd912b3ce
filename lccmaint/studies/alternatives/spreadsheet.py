"""Cost items from a spreadsheet: one row an item, and a column for each key in use."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import ValidationError

from lccmaint.errors import InputError
from lccmaint.models.cashflow.items import CostItem
from lccmaint.records.account import Account
from lccmaint.records.table import Column, Table
from lccmaint.report.schemas.fields import NUMBER
from lccmaint.report.schemas.records_file import RecordsFile
from lccmaint.studies.alternatives.items import Item

Options = Mapping[str, Mapping[str, Item]]
# By our name, the other headings that mean the same.
NAMES = {"option": ("alternative",), "item": ("cost item", "component", "name")}
WORDS = {"category": ("group",), "kind": ("type",), "price": ("unit price", "unit cost")}
AMOUNTS = {
    "amount": ("cost", "likely", "most likely"),
    "min": ("minimum", "low"),
    "max": ("maximum", "high"),
    "residual_value": ("residual", "salvage", "salvage value"),
}
YEARS = {
    "year": (),
    "every": ("interval", "recurs every"),
    "start": ("from", "first year", "start year"),
    "until": ("to", "last year", "end year"),
    "life": ("service life", "useful life", "expected life"),
}
RATES = {"escalation": ("real escalation", "escalation rate"), "nominal_escalation": ()}
TOTAL = re.compile(r"^((sub|grand)[- ]?)?totals?\b|\b(sub-?)?totals?\W*$|^sum\W*$", re.IGNORECASE)
RECURS = re.compile(r"^(annual|yearly|each|every|yes|x$)", re.IGNORECASE)
LARGEST_CHANGE = 0.25  # a bare number beyond it is more likely a percentage


@dataclass(frozen=True)
class ItemTable:
    options: Options
    account: Account


def read_items(
    file: RecordsFile, currency: str, more: Options, prices: Collection[str]
) -> ItemTable:
    """The file's options in its own order, and then `more`. `prices` are the shared ones."""
    columns = [Column(name, aliases, numeric=False) for name, aliases in NAMES.items()]
    columns += [Column(n, a, required=False, numeric=False) for n, a in (WORDS | RATES).items()]
    columns += [Column(n, a, required=False) for n, a in (AMOUNTS | YEARS).items()]
    table = file.read(*columns, Column("quantity", ("units", "consumption"), required=False))
    table.subject = "item"
    options = table.interpret(lambda rows: _items(rows, currency, prices))
    for heading, cells in table.glimpses():
        if any(re.fullmatch(r"[-+\d.,%\s]*\d[\s%]*|annual(ly)?|yearly", x.lower()) for x in cells):
            table.caution(
                f"The column {heading!r} of {table.file} is not used",
                "If it is one of an item's keys, name it under `columns`.",
                "unused_column",
            )
    for option, items in more.items():
        if twice := items.keys() & options.setdefault(option, {}).keys():
            raise InputError(f"{option}, {min(twice)}: is both in {table.file} and under options")
        options[option] |= items
    return ItemTable(options, table.account)


def _items(table: Table, currency: str, prices: Collection[str]) -> dict[str, dict[str, Item]]:
    if "amount" not in table and "price" not in table:
        raise table.missing("amount")
    names = {name: table.text(name) for name in NAMES}
    for name, texts in names.items():
        table.require(texts != "", name, f"must name the {name}, as every row must", lacking=False)
        table.require(
            [not TOTAL.search(text) for text in texts],
            name,
            "looks like a total, which would count twice. Delete the row, or rename it",
        )
    if "every" in table:
        worded = np.array([bool(RECURS.search(str(x))) for x in table.text("every")])
        table.require(~worded, "every", "must be the interval in years: write 1 for every year")
    found: dict[str, Any] = {name: table.text(name) for name in WORDS if name in table}
    found |= {name: table.amounts(name, currency, np.nan) for name in AMOUNTS if name in table}
    found |= {name: table.numbers(name, np.nan) for name in (*YEARS, "quantity") if name in table}
    found |= {name: _rates(table, name) for name in RATES if name in table}
    for name in YEARS:
        if name in table and (unit := table.unit(name)) not in (None, "years"):
            raise InputError(f"{table.file}: {name} is in {unit}; give it in years")
    # A shared price's name may hold a digit too, as CO2 does.
    if "price" in found and all(re.search(r"\d|^$", x) and x not in prices for x in found["price"]):
        found["price"] = table.amounts("price", currency, np.nan)

    options: dict[str, dict[str, Item]] = {}
    for row, (option, name) in enumerate(zip(*names.values(), strict=True)):
        keys = {key: x[row] for key, x in found.items() if x[row] != "" and x[row] == x[row]}
        try:
            if name in options.setdefault(option, {}):
                raise InputError("the option has this item already")
            if limits := {key: keys.pop(key) for key in ("min", "max") if key in keys}:
                if len(limits) < 2 or "amount" not in keys:
                    raise InputError("a range needs a min, a max and the likely amount")
                keys["amount"] = limits | {"likely": keys["amount"]}
            options[option][name] = _item(keys)
        except InputError as error:
            table.require(np.arange(len(table)) != row, "item", f"cannot be used: {error}")
    return options


def _item(keys: dict[str, Any]) -> Item:
    try:
        item = Item.model_validate(keys)
    except ValidationError as error:
        first = error.errors()[0]
        place = " ".join(str(step) for step in first["loc"] if "(" not in str(step))
        raise InputError(f"{place}: {first['msg'].removeprefix('Value error, ')}") from None
    CostItem(**item.arguments())
    return item


def _rates(table: Table, name: str) -> list[Any]:
    """Rates as text that says whether it is a percentage."""
    texts = [text.replace(",", ".").replace("−", "-") for text in table.text(name)]
    bare = np.array([float(text) if NUMBER.fullmatch(text) else 0.0 for text in texts])
    if not re.search(r"%|per ?cent", table.heading(name).lower()):
        table.require(abs(bare) < LARGEST_CHANGE, name, "may be a percentage: write it with %")
        return texts
    # A workbook stores a cell shown as 2% as 0.02, which under this heading could mean 0.02 %.
    if abs(bare).max() < LARGEST_CHANGE:
        problem = "may be a fraction or a percentage: take the % out of the heading for a fraction"
        table.require(bare == 0, name, problem)
    return [text + "%" * bool(value) for text, value in zip(texts, bare, strict=True)]
