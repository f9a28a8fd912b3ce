"""Notebook 10: keeping an existing asset, or replacing it."""
