"""Makes people's words safe to put in a Discord message, and makes them fit."""

import re
from collections.abc import Mapping

ELLIPSIS = "…"

_USER_OR_ROLE = re.compile(r"<@([!&]?)(\d+)>")
_BROADCAST = re.compile(r"@(?=everyone|here)")
# Links and custom emoji would break if their underscores were escaped; neither can hide anything.
_KEPT_OR_MARKUP = re.compile(
    r"(?P<kept>https?://[^\s<>\[\]()`*|\\]+|<a?:\w+:\d+>)|[\\*_~`|\[\]]|(?P<indent>^[ \t]*)(?P<opener>[#>-])",
    re.MULTILINE,
)


def size(text: str) -> int:
    """Length in UTF-16 units, the strictest way that Discord could count."""
    return len(text.encode("utf-16-le", "surrogatepass")) // 2


def without_mentions(text: str, names: Mapping[int, str] | None = None) -> str:
    """Spells mentions out: in a private thread, a live one would pull that person in."""

    def spell(match: re.Match[str]) -> str:
        unknown = "role" if match[1] == "&" else "someone"
        return "@" + (names or {}).get(int(match[2]), unknown)

    # A name can itself look like a mention, hence the last step.
    return _BROADCAST.sub("@\u200b", _USER_OR_ROLE.sub(spell, text)).replace("<@", "<\u200b@")


def mentioning_only(user_id: int, text: str) -> str:
    """Spells out every mention but this person's."""
    return f"<@{user_id}>".join(map(without_mentions, text.split(f"<@{user_id}>")))


def plain(text: str, names: Mapping[int, str] | None = None) -> str:
    """Text that Discord will show as written: no markup, no masked link, no mention."""

    def escape(match: re.Match[str]) -> str:
        if match["opener"]:
            return f"{match['indent']}\\{match['opener']}"
        return match["kept"] or "\\" + match[0]

    return _KEPT_OR_MARKUP.sub(escape, without_mentions(text, names))


def _cut_at(text: str, limit: int) -> int:
    end = min(len(text), limit)
    while (excess := size(text[:end]) - limit) > 0:
        end -= (excess + 1) // 2
    # An odd run of backslashes would part an escape from its character.
    return end - (end - len(text[:end].rstrip("\\"))) % 2


def shorten(text: str, limit: int) -> str:
    """Fits already escaped text into `limit`, and shows that something is missing."""
    return text if size(text) <= limit else text[: _cut_at(text, limit - 1)].rstrip() + ELLIPSIS


def split(text: str, limit: int) -> list[str]:
    """Parts of at most `limit` that join up to the whole, broken at a space where there is one."""
    parts = []
    while size(text) > limit:
        end = _cut_at(text, limit)
        gap = max(text.rfind("\n", 0, end), text.rfind(" ", 0, end))
        end = gap + 1 if gap > end * 0.8 else end
        parts.append(text[:end])
        text = text[end:]
    return [*parts, text]


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")
