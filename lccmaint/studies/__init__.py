"""One folder for each notebook: its parameters, wording, plots and published values.

The code here receives results and presents them. It never builds or solves a model: a notebook's
cells do that, where a student can see it.
"""
