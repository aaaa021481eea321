"""A note, and someone to ask, for a member whose message the server's AutoMod blocked."""
