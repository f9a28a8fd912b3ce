"""Age standards for a fleet whose usage depends on them (paper 5)."""

from lccmaint.models.fleet.model import Fleet, FleetOptimum

__all__ = ["Fleet", "FleetOptimum"]
