"""Errors that a person is meant to read."""

from reading.errors import Refusal

__all__ = ["Refusal", "StoreUnavailable"]


class StoreUnavailable(Exception):
    """The database did not take or answer a request. Its text names the likely cause, never a secret."""
