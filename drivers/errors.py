"""The one error that a user is meant to read."""


class InputError(Exception):
    """Bad input. The message names the file, the key or row, and the mend."""
