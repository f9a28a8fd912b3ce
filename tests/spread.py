"""How many widely spread inputs the tests of a first page try."""

import os


def seeds(usual):
    """`usual` seeds, or as many as LCCMAINT_SEEDS asks for in a longer hunt."""
    return range(int(os.environ.get("LCCMAINT_SEEDS", usual)))
