"""A template, its limits and its placeholders."""

import re
import unicodedata
from dataclasses import dataclass, fields

from nudges.errors import Refusal
from nudges.text import plain, shorten, without_mentions

# A key travels in a button's 100-character id beside three Discord ids.
KEY_LIMIT = 24
NAME_LIMIT = 40
TEXT_LIMIT = 1500
_RENDERED_LIMIT = 3500

_KEY = re.compile(r"[\w-]+")
# Left by terminals and fixed-width exports.
_CONTROL = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f]")
_BRACES = re.compile(r"\{\{|\}\}|\{([^{}]*)\}|[{}]")


@dataclass(frozen=True)
class Placeholders:
    """Ready-made, safe strings, so that a template can reach no live object."""

    member: str
    server: str
    channel: str
    message_link: str
    rules_channel: str


PLACEHOLDERS = tuple(field.name for field in fields(Placeholders))
PLACEHOLDER_LIST = ", ".join(f"{{{name}}}" for name in PLACEHOLDERS)


@dataclass(frozen=True)
class Template:
    key: str
    name: str
    text: str

    def render(self, values: Placeholders) -> str:
        """The admin's markup is kept; mentions are not."""
        text = without_mentions(self.text)
        filled = _BRACES.sub(lambda match: getattr(values, match[1]) if match[1] else match[0][0], text)
        return shorten(filled, _RENDERED_LIMIT)


def key_for(name: str) -> str:
    words = re.findall(r"\w+", unicodedata.normalize("NFKC", name).lower())
    return "-".join(words)[:KEY_LIMIT].strip("-")


def checked_template(*, key: str, name: str, text: str) -> Template:
    """A template from a person's input. With no key, the name gives one."""
    name, text = _CONTROL.sub("", name), _CONTROL.sub("", text)
    name, text = " ".join(name.split()), text.replace("\r\n", "\n").strip()
    key = key.strip().lower() or key_for(name)
    if not name or len(name) > NAME_LIMIT:
        raise Refusal(f"The name must have 1 to {NAME_LIMIT} characters; it has {len(name)}.")
    if not key:
        raise Refusal("The name needs at least one letter or digit.")
    if not _KEY.fullmatch(key) or len(key) > KEY_LIMIT:
        raise Refusal(
            f"The key must be at most {KEY_LIMIT} letters, digits and hyphens, such as `off-topic`."
        )
    if not text or len(text) > TEXT_LIMIT:
        raise Refusal(f"The text must have 1 to {TEXT_LIMIT:,} characters; it has {len(text):,}.")
    if any("\ud800" <= character <= "\udfff" for character in name + text):
        raise Refusal("The text holds half of an emoji. Type that emoji again.")
    for match in _BRACES.finditer(text):
        if match[0] not in ("{{", "}}") and match[1] not in PLACEHOLDERS:
            raise Refusal(
                f"{shorten(plain(match[0]), 60)} is not a placeholder. You can use `{PLACEHOLDER_LIST}`. "
                "For a plain brace, type it twice."
            )
    return Template(key, name, text)
