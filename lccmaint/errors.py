"""The error for invalid input, shared by every layer."""


class InputError(ValueError):
    """Raised for invalid user input.

    The command line prints the message and exits 2. A notebook shows it without a traceback.

    Examples
    --------
    >>> import lccmaint as lm
    >>> try:
    ...     lm.present_worth(-2, 10)
    ... except lm.InputError as error:
    ...     print("rate" in str(error))
    True
    """

    def _render_traceback_(self) -> list[str]:
        """What IPython shows in place of a traceback."""
        return [f"InputError: {self}"]
