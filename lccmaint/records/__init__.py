"""Reading tables of records, and fitting models to them."""
