"""The one error that means "mend your input", on every floor."""


class InputError(ValueError):
    """A user's mistake. The command line prints it without a traceback and exits 2."""
