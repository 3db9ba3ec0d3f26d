"""The error that bad input raises."""

from twin.errors import InputError

__all__ = ["InputError"]
