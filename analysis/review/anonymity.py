"""Takes names, ids, mentions and addresses out of chat, and gives each speaker a letter."""

import re
from collections.abc import Mapping, Sequence
from string import ascii_uppercase

from analysis.chat.message import ChatMessage
from analysis.topics.words import content_words

_STRANGER = "someone"
_UNSPACED = "\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af"
# Those scripts put no space round a name, so their letters do not count as its neighbours.
_LETTER = rf"[^\W_{_UNSPACED}]"
_NAME_PART = re.compile(r"[^\W\d_]{3,}")
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
_MARKUP = (
    (re.compile(r"(?:https?://|www\.|discord\.gg/)[!-~]+", re.IGNORECASE), "[link]"),
    (re.compile(r"(?<![\w.+-])[\w.+-]{1,64}@[\w-]{1,63}\.[\w.-]*\w"), "[email]"),
    (re.compile(r"<@&\d+>"), "[role]"),
    (re.compile(r"<#\d+>"), "[channel]"),
    (re.compile(r"<a?(:\w{1,64}:)\d+>"), r"\1"),
)
_LONG_NUMBER = re.compile(r"\d{7,}|\+\d[\d ()-]{7,20}\d")


class Aliases:
    """The letters hold for one excerpt, so two excerpts cannot be joined by them."""

    def __init__(self, messages: Sequence[ChatMessage], names: Mapping[str, str]) -> None:
        speakers = dict.fromkeys(map(_speaker, messages))
        self._letters = dict(zip(speakers, ascii_uppercase, strict=False))
        people = [*names.items(), *((message.author, message.author_name) for message in messages)]
        self._authors = {part: author for author, name in people for part in _parts(name)}
        self._authors |= {author.lower(): author for author, _ in people if len(author) > 2}
        self._authors |= {name.lower(): author for author, name in people if _is_a_name(name)}
        spellings = "|".join(map(re.escape, sorted(self._authors, key=len, reverse=True))) or "(?!)"
        self._people = re.compile(
            rf"<@!?(?P<id>\d+)>"
            rf"|@?(?:(?<!{_LETTER})|(?=[{_UNSPACED}]))(?P<name>{spellings})(?:#\d{{4}})?"
            rf"(?:(?!{_LETTER})|(?<=[{_UNSPACED}]))"
            r"|@[\w.-]*\w(?:#\d{4})?",
            re.IGNORECASE,
        )

    def speaker(self, message: ChatMessage) -> str:
        return self._letters.get(_speaker(message), _STRANGER)

    def scrub(self, text: str) -> str:
        for pattern, replacement in _MARKUP:
            text = pattern.sub(replacement, text)
        return _LONG_NUMBER.sub("[number]", self._people.sub(self._alias, text))

    def _alias(self, match: re.Match[str]) -> str:
        author = match["id"] or self._authors.get((match["name"] or "").lower(), "")
        return f"[{self._letters.get(author, _STRANGER)}]"


def _speaker(message: ChatMessage) -> str:
    return message.author or f"anonymous {message.id}"


def _is_a_name(name: str) -> bool:
    """A name of one Latin letter is also a word, and tells nothing."""
    return len(name.strip()) > 1


def _parts(name: str) -> list[str]:
    """People shorten names. The "the" of `TheRealSam` is an ordinary word, and stays."""
    parts = _NAME_PART.findall(f"{_CAMEL_HUMP.sub(' ', name)} {name}".lower())
    return [part for part in parts if content_words(part)]
