"""Turns a table's rows or JSON objects into messages, leaving out bots and Discord's own notices."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from analysis.chat.columns import Roles
from analysis.chat.message import ChatMessage
from analysis.chat.source import Source, tidy

# By DiscordChatExporter's name and Discord's number. All other types are Discord's own notices.
_WRITTEN_BY_PEOPLE = {"default": 0, "reply": 19}
# Outside Discord's own layout a `type` column can mean anything, so only these are taken for notices.
_NOTICE_TYPE = re.compile(
    r"recipient(add|remove)|call|channel(name|icon)change|channelpinnedmessage|pinsadd|threadcreated"
    r"|guildmemberjoin|userjoin|newmember|threadstartermessage|system|service"
)
# DiscordChatExporter's CSV has no type column, and notices show only by its wording.
_NOTICE_TEXT = re.compile(
    r"(Pinned a message|Started a thread|Joined the server|Changed the channel (icon|name)|Left the group"
    r"|(Added|Removed) a recipient|Added .{1,40} to the group|Removed .{1,40} from the group"
    r"|Started a call( that lasted -?\d[\d.,\s]* minutes?)?)\.|Changed the channel name: .{1,100}"
)
# A spreadsheet rounds ids to 9.01E+17, which would make everyone the same person.
_ROUNDED = re.compile(r"\d([.,]\d+)?[eE]\+?\d+")
_CLOCK_ALONE = re.compile(r"[^\d]{0,8}\d\d?( ?[:.h] ?\d\d){0,2}([.,]\d+)?[^\d]{0,8}([+-]\d\d:?\d\d)?")
_MIDNIGHT = re.compile(r"[ T]+(0?0:00(:00(\.0+)?)?|12:00(:00)? ?AM)$")
_YES = {"true", "1", "1.0", "yes", "wahr", "vrai", "verdadero", "verdadeiro"}


@dataclass(frozen=True, slots=True)
class Channel:
    """What a file says of the channel, for messages that do not."""

    id: str = ""
    name: str = ""
    topic: str = ""


_UNKNOWN = Channel()


class Record:
    __slots__ = ("_values", "channel", "fields", "is_row", "place", "roles")

    def __init__(
        self, place: str, fields: Mapping[str, Any], roles: Roles, channel: Channel, *, is_row: bool = False
    ) -> None:
        self.place, self.fields, self.roles = place, fields, roles
        self.channel, self.is_row = channel, is_row
        self._values: dict[str, str] = {}
        for role, columns in roles.items():
            for column in columns:
                if value := tidy(fields[column]):
                    self._values[role] = value
                    break

    def get(self, role: str) -> str:
        """From the best column for the role that is not empty."""
        return self._values.get(role, "")

    def get_id(self, role: str) -> str:
        value = self._values.get(role, "")
        if not (value and self.is_row):
            return value
        return "" if _ROUNDED.fullmatch(value) else value.removesuffix(".0")


def read_messages(source: Source, records: Callable[[Source], Iterator[Record]]) -> Iterator[ChatMessage]:
    dates = source.dates(lambda again: map(_time_of, records(again)))
    for record in records(source):
        text_column = (record.roles.get("text") or record.roles["other_text"])[0]
        text = source.text(record.fields[text_column], record.place)
        if not _is_by_a_person(record, text):
            continue
        name = record.get("author") or record.get("shown_name") or record.get("any_name")
        author = record.get_id("author_id") or name
        if not author and record.get("author_id"):
            raise source.error(
                record.place, "a spreadsheet has rounded the author's id; use the file as exported"
            )
        channel = record.get_id("channel_id") or record.get("channel") or record.channel.id
        known = record.channel if channel == record.channel.id else _UNKNOWN
        is_forward = record.get("reference_type").lower() in ("1", "forward")
        yield ChatMessage(
            id=_id_of(record),
            channel=channel,
            author=author,
            time=dates.read(_time_of(record), record.place),
            text=text,
            reply_to=None if is_forward else record.get_id("reply_to") or None,
            mentions=_mentions_of(record),
            author_name=record.get("shown_name") or name,
            channel_name=record.get("channel") or known.name,
            channel_topic=record.get("channel_topic") or known.topic,
            toxic=source.mark(record.get("toxic"), record.place),
        )


def _is_by_a_person(record: Record, text: str) -> bool:
    if record.get("is_bot").lower() in _YES or record.get("is_system").lower() in _YES:
        return False
    if "type" not in record.roles:
        return not (record.is_row and _NOTICE_TEXT.fullmatch(text))
    kind = record.get_id("type").lower().removeprefix("messagetype.").replace("_", "")
    if kind.isdecimal():
        is_discords = "author.id" in record.fields or len(record.get("id")) >= 17
        return not is_discords or int(kind[:9]) in _WRITTEN_BY_PEOPLE.values()
    if "author.isBot" in record.fields:
        return not kind or kind in _WRITTEN_BY_PEOPLE
    return not _NOTICE_TYPE.fullmatch(kind)


def _time_of(record: Record) -> str:
    """Tables often keep the day in one column and the time of day in another."""
    time = record.get("time")
    if "date" not in record.roles or not (date := record.get("date")):
        return time
    day = _MIDNIGHT.sub("", date)
    if len(time) < 32 and _CLOCK_ALONE.fullmatch(time) and ":" not in day:
        return f"{day} {time}"
    return date if ":" in date and len(time) < 10 else time or date


def _id_of(record: Record) -> str:
    """Ids settle ties in time, so a table's are used only if they count up or replies point to them."""
    message_id = record.get_id("id")
    return message_id if not record.is_row or message_id.isdecimal() or "reply_to" in record.roles else ""


def _mentions_of(record: Record) -> tuple[str, ...]:
    users = [record.fields[column] for column in record.roles.get("mention", ())]
    for column in record.roles.get("mentions", ()):
        if isinstance(record.fields[column], list):
            users += record.fields[column]
    return tuple(filter(None, (tidy(user.get("id") if isinstance(user, dict) else user) for user in users)))
