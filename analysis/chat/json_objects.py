"""Finds the messages in JSON values: ours, DiscordChatExporter's, and those of Discord's API and Discrub."""

from collections.abc import Iterator, Mapping
from typing import Any

from analysis.chat import unusable
from analysis.chat.columns import Roles, complaint_about, find_roles, is_data_package, missing_roles
from analysis.chat.records import Channel, Record
from analysis.chat.source import Source, tidy
from reading.tables import MAX_COLUMNS

# A key is repeated for each value under it.
_LONGEST_KEY = 40


class ObjectReader:
    """Reads one file's values in order, and counts their messages to say where a fault lies."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._checked: Roles | None = None
        self.count = 0

    def messages_in(self, value: Any, channel: Channel, place: str = "") -> Iterator[Record]:
        """`value` stands where a message should: it is one, a page of them, or a channel that lists them."""
        if isinstance(value, list):
            for item in value:
                yield from self.messages_in(item, channel, place)
        elif isinstance(value, dict) and isinstance(value.get("messages"), list):
            yield from self.messages_in(value["messages"], channel_of(value, channel), place)
        else:
            self.count += 1
            yield self._record(value, channel, place or f"message {self.count}")

    def messages_under(self, value: Any, channel: Channel) -> Iterator[Record]:
        """`value` is a wrapper of unknown layout, so what does not look like a message is passed over."""
        if holds_messages(value, self._source):
            yield from self.messages_in(value, channel)
        elif isinstance(value, dict | list):
            inner = channel_of(value, channel) if isinstance(value, dict) else channel
            for child in value.values() if isinstance(value, dict) else value:
                yield from self.messages_under(child, inner)

    def _record(self, value: Any, channel: Channel, place: str) -> Record:
        if not isinstance(value, dict):
            raise self._source.error(
                place, 'there is no "text"; make each message an object with author, time and text'
            )
        fields = _flattened(value)
        roles = _roles(fields, self._source)
        if roles is not self._checked:
            if complaint := complaint_about(list(fields), roles, self._source.columns, noun="key"):
                if is_data_package(fields):
                    raise unusable.data_package(self._source.path)
                raise self._source.error(place, complaint)
            self._checked = roles
        return Record(place, fields, roles, channel)


def holds_messages(value: object, source: Source) -> bool:
    """A whole message or a channel's list of them, or a list that starts with one."""
    while isinstance(value, list) and value:
        value = value[0]
    if not isinstance(value, dict):
        return False
    return isinstance(value.get("messages"), list) or not missing_roles(_roles(_flattened(value), source))


def is_message(value: dict[str, Any], source: Source) -> bool:
    """Near enough that what it lacks is worth an error."""
    missing = missing_roles(_roles(_flattened(value), source))
    return (
        len(missing) <= 1
        and not isinstance(value.get("messages"), list | dict)
        and ("text" not in missing or not any(isinstance(inner, dict | list) for inner in value.values()))
    )


def channel_of(wrapper: Mapping[str, Any], otherwise: Channel) -> Channel:
    channel = wrapper.get("channel")
    if not isinstance(channel, dict):
        channel = {
            "id": wrapper.get("channel_id") or wrapper.get("channelId"),
            "name": channel or wrapper.get("channel_name") or wrapper.get("channelName"),
        }
        if not any(channel.values()) and "messages" in wrapper:
            channel = wrapper
    name = tidy(channel.get("name"))
    channel_id = tidy(channel.get("id")) or name
    return Channel(channel_id, name, tidy(channel.get("topic"))) if channel_id else otherwise


def _roles(fields: Mapping[str, Any], source: Source) -> Roles:
    if len(fields) > MAX_COLUMNS:
        return {}
    return find_roles(tuple(fields), source.columns, may_be_ours=True)


def _flattened(message: dict[str, Any]) -> dict[str, Any]:
    """`{"author": {"id": 1}}` becomes `{"author.id": 1}`, as in Discrub's CSV."""
    fields = {}
    for key, value in message.items():
        if isinstance(value, dict) and key.lower() not in ("text", "content") and len(key) < _LONGEST_KEY:
            for inner, leaf in value.items():
                fields[f"{key}.{inner}"] = leaf
        else:
            fields[key] = value
    return fields
