"""From files to tables, with every row accounted for."""
