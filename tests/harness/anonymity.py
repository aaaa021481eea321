"""The assertion that ends every end-to-end test: no member can see who the moderator is."""

import json

from simcord.backend.access import channel_accessible


def assert_anonymous(seen, moderators):
    """`seen` is every payload that reached a member; `moderators` is (id, name) pairs."""
    for payload in seen:
        text = json.dumps(payload, default=str, ensure_ascii=False).replace("\\\\", "").casefold()
        for user_id, name in moderators:
            assert str(user_id) not in text, f"A member can see the id of {name}: {text}"
            assert name.casefold() not in text, f"A member can see the name {name}: {text}"


class Onlooker:
    """Watches the simulated gateway as the members would, so that even a leak edited away is caught."""

    def __init__(self, stage):
        self._backend = stage.env.backend
        self.members = [stage.member, stage.neighbour]
        self.moderators = [stage.moderator, stage.admin]
        self.seen = []
        self._backend.subscribers.append(self._on_event)
        self._stage = stage

    def _viewers(self, channel_id):
        return [m for m in self.members if channel_accessible(self._backend, channel_id, m.id)]

    def _on_event(self, event, payload):
        if event in ("MESSAGE_CREATE", "MESSAGE_UPDATE"):
            self._look_at(self._backend.messages[int(payload["channel_id"])].get(int(payload["id"])))

    def _look_at(self, message):
        # What a moderator types in the open is their own affair.
        if message is None or any(message.author_id == moderator.id for moderator in self.moderators):
            return
        if any(message.visible_to(viewer.id) for viewer in self._viewers(message.channel_id)):
            self.seen.append(repr(message))

    def assert_anonymous(self):
        for channel in self._backend.channels.values():
            if self._viewers(channel.id):
                self.seen.append([channel.name, list(channel.thread_members)])
                for message in self._backend.messages[channel.id].values():
                    self._look_at(message)
        self.seen.append([request.reason for request in self._stage.env.http_requests])
        assert_anonymous(self.seen, [(moderator.id, moderator.name) for moderator in self.moderators])
