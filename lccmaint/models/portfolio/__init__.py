"""A register of assets: what is due, the forecast of spending, and a plan within a budget."""

from lccmaint.models.portfolio.model import Portfolio

__all__ = ["Portfolio"]
