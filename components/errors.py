"""The error that a component raises for values or circuits that it cannot work with."""


class ComponentError(ValueError):
    """The message gives the cause and the mend, in the user's terms."""
