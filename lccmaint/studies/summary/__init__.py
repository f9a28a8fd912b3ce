"""Notebook 06: what the five papers' reports reproduce."""
