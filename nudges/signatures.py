"""Finds a moderator's own name in what they are about to send to a member."""

import re
import unicodedata
from collections.abc import Iterable

# Common in nicknames, and no clue to who wrote.
_TITLES = frozenset({"the", "mod", "mods", "moderator", "moderators", "admin", "staff", "team", "owner"})
_WORD = re.compile(r"[^\W\d_]{3,}")
_MENTION = re.compile(r"<@[!&]?\d+>")


class Signature:
    """Matches a moderator's names, the first word of each, and their id."""

    def __init__(self, user_id: int, names: Iterable[str]) -> None:
        whole = {_folded(name).strip() for name in names}
        first_words = {
            next((word for word in _WORD.findall(name) if word.casefold() not in _TITLES), "")
            for name in whole
        }
        clues = [clue for clue in whole | first_words if len(clue) > 1 and clue.casefold() not in _TITLES]
        choices = "|".join(re.escape(clue) for clue in sorted([*clues, str(user_id)], key=len, reverse=True))
        # Only Latin neighbours make it part of another word: Chinese and Japanese put no space round a name.
        self._pattern = re.compile(rf"(?<![a-z0-9])@?(?:{choices})(?![a-z0-9])", re.IGNORECASE)

    def found_in(self, text: str) -> str | None:
        """Mentions do not count: they never reach a member."""
        match = self._pattern.search(_folded(_MENTION.sub(" ", text)))
        return match[0] if match else None

    def replaced_in(self, text: str, stand_in: str) -> str:
        text = _MENTION.sub("@someone", text)
        for match in reversed(list(self._pattern.finditer(_folded(text)))):
            text = text[: match.start()] + stand_in + text[match.end() :]
        return text


def _folded(text: str) -> str:
    """Fancy letters as plain ones, one for one, so that positions still match the original."""
    folded = (unicodedata.normalize("NFKC", character) for character in text)
    return "".join(new if len(new) == 1 else old for old, new in zip(text, folded, strict=True))
