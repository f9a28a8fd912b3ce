"""Notebook 09: options compared by their life-cycle cost."""
