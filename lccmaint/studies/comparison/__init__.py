"""The report that closes a sweep: its scenarios side by side."""
