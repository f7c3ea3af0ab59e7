"""The errors that a user is meant to read."""


class InputError(Exception):
    """Bad input. The message names the file, the key or row, and the mend."""


class LinkError(Exception):
    """A link or a device failed. The message says how, in the engineer's words."""
