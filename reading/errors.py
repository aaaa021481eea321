"""The one error for input that a person can mend."""


class BadInput(Exception):
    """Its text is one sentence naming the file, the place and the cure; the command line exits with 2."""


class Refusal(Exception):
    """An action that we will not or cannot do. Its text says why, and what to do instead."""
