"""Overhaul and replacement of equipment whose operating cost grows with age (paper 4)."""

from lccmaint.models.overhaul.model import NegativeOperatingCostWarning, Overhaul, OverhaulOptimum

__all__ = ["NegativeOperatingCostWarning", "Overhaul", "OverhaulOptimum"]
