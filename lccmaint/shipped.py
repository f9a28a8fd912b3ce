"""Where the notebooks, parameter files and fonts that ship with the package are."""

from pathlib import Path

PACKAGE = Path(__file__).parent
FONTS = PACKAGE / "report" / "fonts"
# A wheel carries notebooks/ and params/ inside the package; a checkout has them beside it.
ROOT = PACKAGE / "data" if (PACKAGE / "data").is_dir() else PACKAGE.parent
NOTEBOOKS = ROOT / "notebooks"
PARAMS = ROOT / "params"

PAPERS = {
    "discounted_replacement": "Paper 1, van den Boomen et al.",
    "cost_variance": "Paper 2, van Noortwijk",
    "maintenance_models": "Paper 3, Mazzuchi et al.",
    "overhaul": "Paper 4, on overhauls",
    "fleet": "Paper 5, the fleet thesis",
}
KEYS = (*PAPERS, "summary", "asset_study", "portfolio")
# The notebook that closes a sweep. Users do not name it, so it is not one of the chain.
COMPARISON = "comparison"


def notebook_path(key: str) -> Path:
    if key == COMPARISON:
        return PACKAGE / "report" / "comparison.ipynb"
    return NOTEBOOKS / f"{KEYS.index(key) + 1:02}_{key}.ipynb"
