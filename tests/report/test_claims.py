import math

import pytest

from lccmaint.report.claims import Entry, Ledger
from lccmaint.report.schemas import schema_for
from lccmaint.shipped import study_folder

KNOWN = {"differs": "90.5", "note": "We know why."}


@pytest.mark.parametrize(
    ("entry", "computed", "verdict"),
    [
        ({"published": "71716"}, 71716.49, "reproduced"),
        ({"published": "71716"}, 71716.51, "failed"),
        ({"published": "0.50"}, 0.504, "reproduced"),
        ({"published": "0.50"}, 0.51, "failed"),
        ({"published": "33200", "rounded_to": 100}, 33154.8, "reproduced"),
        ({"published": "33200", "rounded_to": 100}, 33149, "failed"),
        ({"published": "12", "exact": True}, 12.2, "failed"),
        ({"published": "1.10", "relation": "at_most"}, 1.08, "reproduced"),
        ({"published": "1.10", "relation": "at_most"}, 1.101, "failed"),
        ({"published": "true"}, True, "reproduced"),
        ({"published": "true"}, 1, "failed"),
        ({"published": "1"}, True, "failed"),
        ({"published": "100"}, math.nan, "failed"),
        ({"published": "100"} | KNOWN, 90.52, "differs"),
        ({"published": "100"} | KNOWN, 90.6, "failed"),
    ],
)
def test_verdicts(entry, computed, verdict):
    (claim,) = Entry(id="x", source="Table 1", what="x", **entry).judge(computed)
    assert claim.verdict == verdict


@pytest.mark.parametrize("key", ["tolerance", "differs"])
def test_a_wider_tolerance_or_a_difference_needs_its_reason(key):
    with pytest.raises(ValueError, match="needs a note"):
        Entry(id="x", source="Table 1", what="x", published="1", **{key: "2"})


def claims_with(**given):
    key = "discounted_replacement"
    return Ledger(study_folder(key) / "published.yaml", schema_for(key).read(given)).claims()


def test_a_claim_that_was_never_made_has_failed():
    assert {claim.verdict for claim in claims_with()} == {"failed"}


def test_claims_apply_to_the_papers_inputs_alone():
    assert claims_with(title="Mine", discount_rate="5%", failure_cost="1e5") == claims_with()
    assert claims_with(failure_cost=100_001) == []
