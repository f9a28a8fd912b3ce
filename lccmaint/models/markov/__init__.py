"""Models of a few condition states: decision processes and periodic inspection."""

from lccmaint.models.markov.decision import ConstrainedPolicy, MarkovDecisionProcess, MarkovPolicy

__all__ = ["ConstrainedPolicy", "MarkovDecisionProcess", "MarkovPolicy"]
