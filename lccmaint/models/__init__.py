"""Maintenance policies and costing. A family of several modules has a folder."""
