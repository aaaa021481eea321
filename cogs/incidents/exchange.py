"""The text at the top of a card: what was noticed, between whom, and their words."""

import re
from collections.abc import Iterable

from cogs.platform.analysis_context import Evidence, Line
from nudges.incidents import Incident
from nudges.text import plain, shorten

WITHHELD = "Not everyone who reads this log can read that channel, so the words are not shown here."
# Shared between the lines, so that a long quarrel still fits a phone's screen.
_ALL_QUOTES_LIMIT = 1200
_QUOTE_LIMIT = 400
_CONTEXT_LIMIT = 100
_REASON_LIMIT = 240
_DESCRIPTION_LIMIT = 4096
# How the first release wrote a line, and marked the one that its buttons acted on.
_NUMBERED_LINE = re.compile(
    r"^\[#\d+\]\(https://discord\.com/channels/\d+/\d+/(\d+)\) <@(\d+)>", re.MULTILINE
)
_POINTER = " ◀ **the buttons act on this one**"


def describe(incident: Incident, evidence: Evidence, *, with_words: bool, with_people: bool) -> str:
    authors = list(dict.fromkeys(line.author_id for line in evidence.lines)) if with_people else []
    who = _listed(authors) + (f" to {_listed(evidence.target_ids)}" if evidence.target_ids else "")
    where = f"{who} in" if authors else "In"
    topic = f", about {evidence.topics}" if evidence.topics and with_words else ""
    parts = [f"**{evidence.reason}**\n{where} <#{incident.channel_id}>{topic}"]
    if not evidence.lines:
        parts = [f"*Its messages in <#{incident.channel_id}> were deleted or mended.*"]
    elif not with_words:
        parts.append(f"*{WITHHELD}*")
    else:
        parts += [_transcript(evidence), _review(evidence.review)]
    return shorten("\n\n".join(filter(None, parts)), _DESCRIPTION_LIMIT)


def numbered_lines(text: str) -> list[tuple[int, int]]:
    """The messages and authors on a card of the first release, which stored only one of each."""
    return [(int(message), int(author)) for message, author in _NUMBERED_LINE.findall(text)]


def kept(incident: Incident, earlier_text: str) -> str:
    """What a card goes on showing once its evidence is no longer in memory."""
    where = f"<#{incident.channel_id}>"
    text = earlier_text.replace(_POINTER, "")
    return text if where in text else shorten(f"In {where}\n{text}", _DESCRIPTION_LIMIT)


def _listed(member_ids: Iterable[int]) -> str:
    *others, last = [f"<@{member_id}>" for member_id in member_ids] or [""]
    return f"{', '.join(others)} and {last}" if others else last


def _transcript(evidence: Evidence) -> str:
    room = min(_QUOTE_LIMIT, _ALL_QUOTES_LIMIT // len(evidence.lines))
    shown = {line.message_id: _said(line, _CONTEXT_LIMIT) for line in evidence.context}
    # Bold sets the lines that count apart, where there are others.
    bold = "**" if shown else ""
    shown |= {line.message_id: f"{bold}{_said(line, room)}{bold}" for line in evidence.lines}
    return "\n".join(f"> {shown[message_id]}" for message_id in sorted(shown))


def _said(line: Line, limit: int) -> str:
    name, words = plain(line.author_name) or "someone", shorten(line.text, limit)
    # A link at the end would swallow the markup after it.
    return f"{name}: {words}" + " " * ("://" in words)


def _review(reason: str) -> str:
    """Chat can sway a model, so not even a link of its is live."""
    words = plain(" ".join(reason.replace("://", ":\u200b//").replace("<", "<\u200b").split()))
    return f"*A language model says:* “{shorten(words, _REASON_LIMIT)}”" if words else ""
