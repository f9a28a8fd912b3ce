"""The table of studies, and where the notebooks, parameter files and fonts that ship are."""

from pathlib import Path
from typing import NamedTuple

PACKAGE = Path(__file__).parent
FONTS = PACKAGE / "report" / "fonts"
# A wheel carries notebooks/ and params/ inside the package; a checkout has them beside it.
ROOT = PACKAGE / "data" if (PACKAGE / "data").is_dir() else PACKAGE.parent
NOTEBOOKS = ROOT / "notebooks"
PARAMS = ROOT / "params"
# The notebooks of the first release, and their claims.
FROZEN = PACKAGE / "compat"


class Shipped(NamedTuple):
    """A study: the notebook ``notebooks/<number>_<key>.ipynb`` and ``studies/<key>/``."""

    number: int
    question: str
    paper: str = ""


STUDIES = {
    "discounted_replacement": Shipped(
        1, "At what age, or on what calendar, should we replace?", "Paper 1, van den Boomen et al."
    ),
    "cost_variance": Shipped(
        2, "How far can the cost stray, and what budget is safe?", "Paper 2, van Noortwijk"
    ),
    "maintenance_models": Shipped(
        3, "Replace, inspect or group: which policy is cheapest?", "Paper 3, Mazzuchi et al."
    ),
    "overhaul": Shipped(4, "How many overhauls pay, and when?", "Paper 4, on overhauls"),
    "fleet": Shipped(
        5, "At what age should a fleet replace its vehicles?", "Paper 5, the fleet thesis"
    ),
    "summary": Shipped(6, "What do the five papers' reports reproduce, and what not?"),
    "asset_study": Shipped(7, "When should we replace this type of asset, given failure records?"),
    "portfolio": Shipped(8, "What is due in our register, and what fits the budget?"),
    "alternatives": Shipped(9, "Which option costs least over its life?"),
    "keep_or_replace": Shipped(10, "Should we keep this asset longer, or replace it now?"),
    "repair_history": Shipped(11, "Do our work orders show wear, and when should repairs stop?"),
    "condition_ratings": Shipped(12, "How fast does condition fall, and when should we intervene?"),
}
KEYS = tuple(STUDIES)
PAPERS = {key: study.paper for key, study in STUDIES.items() if study.paper}
# The notebook that closes a sweep. Users do not name it, so it is not one of the chain.
COMPARISON = "comparison"


def study_folder(key: str) -> Path:
    return PACKAGE / "studies" / key


def notebook_path(key: str) -> Path:
    if key == COMPARISON:
        return study_folder(key) / "comparison.ipynb"
    return NOTEBOOKS / f"{STUDIES[key].number:02}_{key}.ipynb"
