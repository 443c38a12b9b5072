"""The one exception that means "the input is at fault"."""


class InputError(ValueError):
    """Bad data or parameters. The message is one line: the cause, and what to do."""
