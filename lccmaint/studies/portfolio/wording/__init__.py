"""Notebook 08's sentences and tables: the first page, the register, and the spending."""

from lccmaint.studies.portfolio.wording.first_page import answer
from lccmaint.studies.portfolio.wording.register import assets, covariates, inputs, totals
from lccmaint.studies.portfolio.wording.spending import (
    ENOUGH_HISTORIES,
    Outlook,
    budget,
    check,
    forecast,
    histories,
)

__all__ = [
    "ENOUGH_HISTORIES",
    "Outlook",
    "answer",
    "assets",
    "budget",
    "check",
    "covariates",
    "forecast",
    "histories",
    "inputs",
    "totals",
]
