"""Names what is wrong with a MongoDB URI or connection, without ever repeating the URI."""

import re
from typing import Any

from pymongo.errors import ConfigurationError, ConnectionFailure, InvalidURI, OperationFailure

from reading.errors import BadInput

_AUTHENTICATION_FAILED = (18, 8000)
_UNAUTHORIZED = 13
_OUT_OF_DISK = 14031

# Long enough for a replica set to elect a primary. A write must survive that primary's loss.
_DEFAULT_OPTIONS = {
    "serverSelectionTimeoutMS": 15_000,
    "socketTimeoutMS": 30_000,
    "w": "majority",
    "appname": "backchannel",
}


def client_options(uri: str) -> dict[str, Any]:
    """Our defaults, wherever the URI does not set its own."""
    given = {option.partition("=")[0].lower() for option in re.split("[&;]", uri.partition("?")[2])}
    return {name: value for name, value in _DEFAULT_OPTIONS.items() if name.lower() not in given}


def checked_uri(uri: str) -> str:
    """Drops the spaces and quotes that pasting leaves round a URI, and refuses the usual slips."""
    uri = uri.strip().strip("'\"")
    credentials = uri.partition("://")[2].partition("?")[0].rpartition("@")[0]
    if not uri.startswith(("mongodb://", "mongodb+srv://")):
        problem = "it must start with mongodb:// or mongodb+srv://"
    elif re.search(r"<[^<>]*>", uri):
        problem = "it still holds a placeholder in angle brackets; put the real password there, without them"
    elif re.search(r"\s", uri):
        problem = "it has a space or line break in it; remove that, or write %20 if the password has one"
    elif re.search(r"[@/#\[\]]|:.*:|%(?![0-9a-fA-F]{2})", credentials) or re.search(r"://[^/@]*\?.*@", uri):
        problem = (
            "the user name or password has a symbol that must be percent-encoded "
            "(@ as %40, : as %3A, / as %2F, ? as %3F, # as %23, % as %25)"
        )
    else:
        return uri
    raise BadInput(f"MONGODB_URI cannot be used: {problem}.")


def likely_cause(error: Exception) -> str:
    text = str(error).lower()
    if isinstance(error, OperationFailure):
        if "quota" in text or error.code == _OUT_OF_DISK:
            return "the database is out of space; free some, or raise its quota"
        if error.code in _AUTHENTICATION_FAILED:
            return "MongoDB refused the user name or password; check both, and the authSource option"
        if error.code == _UNAUTHORIZED:
            return "MongoDB refused access; give the user the readWrite role on this database"
        return f"MongoDB refused a request with code {error.code}; its own log says why"
    if isinstance(error, ConnectionFailure):
        if "certificate" in text:
            return "its TLS certificate is not trusted; update this machine's certificates, or set tlsCAFile"
        return (
            "MongoDB does not answer; check that it is running, that the host and port are right, and that "
            "this machine's address is allowed (Network Access, on Atlas)"
        )
    if isinstance(error, ConfigurationError) and not isinstance(error, InvalidURI) and "dns" in text:
        return "its host name was not found; check the spelling"
    return "it is not a valid connection string; copy it again from your provider"
