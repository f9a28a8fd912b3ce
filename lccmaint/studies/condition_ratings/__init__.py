"""Notebook 12: deterioration, inspection and a budget from condition ratings."""
