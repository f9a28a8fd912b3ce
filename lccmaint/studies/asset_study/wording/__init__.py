"""Notebook 07's sentences and tables: the first page, the fit, and the policies."""

from lccmaint.studies.asset_study.wording.first_page import answer
from lccmaint.studies.asset_study.wording.fit import (
    covariates,
    estimates,
    families,
    goodness,
    modes,
    records,
)
from lccmaint.studies.asset_study.wording.policy import (
    Inspection,
    by_hand,
    inspection,
    own_ages,
    policies,
    spread,
    spread_years,
    uncertainty,
    wear,
)

__all__ = [
    "Inspection",
    "answer",
    "by_hand",
    "covariates",
    "estimates",
    "families",
    "goodness",
    "inspection",
    "modes",
    "own_ages",
    "policies",
    "records",
    "spread",
    "spread_years",
    "uncertainty",
    "wear",
]
