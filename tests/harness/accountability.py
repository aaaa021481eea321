"""The mirror of the anonymity check: whatever members were sent or lost, the log names who ordered it."""

import inspect
from dataclasses import dataclass

import discord
from simcord.backend.access import channel_accessible


@dataclass(frozen=True)
class Act:
    what: str
    # None when no click was being answered, as in recovery or a cool-down: then any of the team will do.
    orderer_id: int | None
    # How many posts and edits the log had had when the order was given.
    since: int


def _bots_doing():
    """Whether the bot made the request now being served, and the click that it was answering, if any.

    The simulator serves a request in the task that made it, so the stack tells, and the bot's own records
    need not be trusted.
    """
    frame, is_bots, interaction = inspect.currentframe(), False, None
    while frame := frame.f_back:
        if frame.f_globals["__name__"].startswith("cogs."):
            is_bots = True
            if isinstance(frame.f_locals.get("interaction"), discord.Interaction):
                interaction = frame.f_locals["interaction"]
    return is_bots, interaction


class Auditor:
    def __init__(self, stage):
        self._stage, self._backend = stage, stage.env.backend
        self._team = {stage.moderator.id, stage.admin.id}
        self._log_posts, self._clicked_at, self._authors = [], {}, {}
        self.acts = []
        self._backend.subscribers.append(self._on_event)

    def _on_event(self, event, payload):
        if event == "INTERACTION_CREATE":
            self._clicked_at[int(payload["id"])] = len(self._log_posts)
        elif event in ("MESSAGE_CREATE", "MESSAGE_UPDATE"):
            self._on_message(
                event, self._backend.messages[int(payload["channel_id"])].get(int(payload["id"]))
            )
        elif event == "MESSAGE_DELETE" and int(payload["id"]) in self._authors:
            self._note(f"deleted message {payload['id']}", [self._authors[int(payload["id"])]], is_loss=True)
        elif event == "CHANNEL_UPDATE" and payload.get("rate_limit_per_user"):
            self._note(f"slowed channel {payload['id']}", [])
        elif event == "GUILD_MEMBER_UPDATE" and payload.get("communication_disabled_until"):
            self._note("timed a member out", [int(payload["user"]["id"])], is_loss=True)

    def _on_message(self, event, message):
        if message is None or message.is_ephemeral:
            return
        channel = self._backend.channels[message.channel_id]
        if message.author_id != self._backend.bot_user.id:
            if not message.webhook_id and channel.guild_id == self._stage.guild.id:
                self._authors[message.id] = message.author_id
        elif self._is_log(channel):
            self._log_posts.append(message)
        elif event == "MESSAGE_CREATE":
            self._note(f"sent {message!r}", [*channel.recipient_ids, *channel.thread_members])

    def _is_log(self, channel):
        """A test may choose another log, so any channel that only the team can read counts as one."""
        place_id = channel.parent_id if channel.type in (11, 12) else channel.id
        if channel.type == 12 or channel.guild_id != self._stage.guild.id:
            return False
        return place_id == self._stage.log.id or not self._is_open_to_members(place_id, [])

    def _is_open_to_members(self, channel_id, concerned):
        people = {self._stage.member.id, self._stage.neighbour.id, *concerned} - {self._backend.bot_user.id}
        return any(channel_accessible(self._backend, channel_id, person) for person in people)

    def _note(self, what, concerned, *, is_loss=False):
        is_bots, click = _bots_doing()
        # Where they could read it, the log must name nobody.
        if not is_bots or self._is_open_to_members(self._stage.log.id, concerned):
            return
        if click and click.user.id in self._team and click.guild_id == self._stage.guild.id:
            self.acts.append(Act(what, click.user.id, self._clicked_at.get(click.id, 0)))
        elif click is None and is_loss:
            self.acts.append(Act(what, None, 0))

    def unaccounted(self):
        def is_named(act):
            names = [f"<@{person}>" for person in ([act.orderer_id] if act.orderer_id else self._everyone())]
            posts = [repr(post) for post in self._log_posts[act.since :]]
            return any(name in post for post in posts for name in (*names, "Hidden: "))

        return [act for act in self.acts if not is_named(act)]

    def _everyone(self):
        guild = self._backend.guilds.get(self._stage.guild.id)
        members = set(guild.members if guild else self._team)
        return members - {self._stage.member.id, self._stage.neighbour.id}

    async def assert_accounted_for(self):
        if self.unaccounted():
            # A test may end with a card still owed.
            await self._stage.env.advance_time(120)
        # While the log cannot be written to, /doctor says so.
        if self.unaccounted() and not await self._stage.env.bot.core.timer.stuck(self._stage.guild.id):
            raise AssertionError(f"The log does not name who ordered this: {self.unaccounted()}")


def assert_cards_name(world, moderator_id):
    """For the loopback Discord, where a test may end at a kill: any card of a case names who acted."""
    for guild in world.guilds.values():
        for post in world.cards(guild):
            if any(embed.get("title", "").startswith("Case ") for embed in post["embeds"]):
                assert f"<@{moderator_id}>" in str(post), f"This card does not name its moderator: {post}"
