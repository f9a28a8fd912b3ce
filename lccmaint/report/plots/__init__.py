"""Drawing code too long for a notebook cell, one module a notebook."""
