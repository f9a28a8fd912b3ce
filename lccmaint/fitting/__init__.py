"""From records to models: lifetimes, wear, repairs and condition ratings."""
