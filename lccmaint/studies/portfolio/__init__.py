"""Notebook 08: what is due in an asset register, and what fits the budget."""
