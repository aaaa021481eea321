"""Errors that a person is meant to read."""


class Refusal(Exception):
    """An action that we will not or cannot do. Its text says why, and what to do instead."""


class StoreUnavailable(Exception):
    """The database did not take or answer a request. Its text names the likely cause, never a secret."""
