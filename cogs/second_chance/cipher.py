"""Seals a blocked message as a held one is sealed."""

from contextlib import suppress

from cogs.platform.core import Core
from nudges.blocked_messages import BlockedMessage
from nudges.errors import Refusal
from nudges.hold_cipher import HoldCipher, Original


class BlockCipher:
    """With no key for holds, the bot's token serves: it too is known to every process and to no database."""

    def __init__(self, core: Core, key: str | None) -> None:
        keys = [key, f"second chance {core.bot.http.token}"]
        self._ciphers = [HoldCipher(core.store.held_pieces, key) for key in keys if key]

    def seal(self, text: str) -> str:
        # The name and picture are read when it is posted.
        original = Original(text=text, author_name="", avatar_url="", reply_link=None, files=())
        return self._ciphers[0].seal(original)

    def open(self, blocked: BlockedMessage) -> str | None:
        """None once it has ended, or if the key has changed."""
        for cipher in self._ciphers:
            with suppress(Refusal):
                return cipher.open(blocked).text
        return None
