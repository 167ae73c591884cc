"""The error that a command reports as one line, with no traceback."""


class UserError(Exception):
    """Bad input. The message names the cause and, where it can, the remedy."""
