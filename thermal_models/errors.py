"""The error for a board that cannot be meshed or solved."""


class BoardError(ValueError):
    """The message gives the cause and the mend, in the user's terms."""
