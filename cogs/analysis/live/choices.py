"""The card's buttons and menus, but for the caption's."""

from dataclasses import replace

import discord

from cogs.analysis.cards.drawing import DRIFTING, message_buttons
from cogs.analysis.cards.work import first_click, nudge_about, open_incident
from cogs.analysis.cooling import start_cooling
from cogs.analysis.desk import fetch_place
from cogs.analysis.live.listening import Live
from cogs.delivery import posting
from cogs.delivery.failures import Attempt
from cogs.delivery.modlog import NO_QUOTE
from cogs.delivery.quoting import quote
from cogs.interactions.access import as_moderator
from cogs.interactions.answers import answer
from cogs.interactions.components import chosen, view_of
from cogs.interactions.feature import action
from cogs.nudging.picker import quote_embed
from cogs.nudging.sending import send_nudge
from cogs.nudging.targets import Target, clicked_target
from nudges.casebook import AlreadyHandled
from nudges.errors import Refusal
from nudges.text import counted
from nudges.watching.holds import Stage
from nudges.watching.incidents import IncidentState


class Choices(Live):
    @action("card-nudge")
    async def nudge_author(self, interaction: discord.Interaction, incident_id: str, reference: str) -> None:
        server = await as_moderator(self.core, interaction)
        async with first_click(self.desk, interaction, server, incident_id) as turn:
            target = await self._target(interaction, reference)
            keys = [
                template.key for template in (await self.core.library.get(server)).templates(server.language)
            ]
            wanted = ("off-topic" if turn.incident.tone == DRIFTING else "heated", "gentle")
            if (key := next((key for key in wanted if key in keys), None)) is None:
                raise Refusal(
                    "This server has removed the template for this. Follow the link and use Nudge there."
                )
            try:
                await send_nudge(self.core, interaction, server, target, key)
            except AlreadyHandled as refusal:
                await answer(interaction, str(refusal))
            if case := await nudge_about(self.core, target.message_id):
                await turn.settle(IncidentState.NUDGED, by=case.moderator_id, member_id=case.member_id)

    @action("card-hold")
    async def hold_message(self, interaction: discord.Interaction, incident_id: str, reference: str) -> None:
        server = await as_moderator(self.core, interaction)
        async with first_click(self.desk, interaction, server, incident_id) as turn:
            target = clicked_target(interaction, reference)
            try:
                place = await fetch_place(self.core, server.guild_id, target.channel_id)
                with Attempt() as attempt:
                    message = await place.fetch_message(target.message_id)
                if attempt.rejection:
                    raise Refusal("It is deleted or held already, or I cannot read its channel.")
                hold = await self.watcher.hold(server, place, message)
            except Refusal as refusal:
                nudge = message_buttons(turn.incident, reference, "nudge")[0]
                await answer(
                    interaction,
                    f"I did not hold it. {refusal} You can nudge its author instead.",
                    view=view_of(nudge),
                )
                return
            await turn.settle(IncidentState.HELD, member_id=hold.member_id)
        if hold.stage is Stage.WAITING:
            news = "It returns if the talk calms down within a minute; if not, they are asked to revise it."
        else:
            news = hold.obstacle or "It has returned already, because I could not give them their text."
        await answer(
            interaction, f"Held, and <@{hold.member_id}> is told, without your name. {news} See `/queue`."
        )

    @action("card-cool")
    async def cool_channel(self, interaction: discord.Interaction, incident_id: str, how: str) -> None:
        server = await as_moderator(self.core, interaction)
        minutes, seconds = map(int, (how or chosen(interaction)).split("-"))
        async with first_click(self.desk, interaction, server, incident_id) as turn:
            place = await fetch_place(self.core, server.guild_id, turn.incident.channel_id, fresh=True)
            cooldown = await start_cooling(self.desk, place, minutes=minutes, slowmode_seconds=seconds)
            await turn.settle(IncidentState.COOLED)
        slowmode = f" Slowmode is {seconds} s until then." if cooldown.slowmode_seconds else ""
        if seconds and not slowmode:
            slowmode = " I left slowmode as it was: it is that slow already, or Discord refused the change."
        await answer(
            interaction,
            f"For {counted(minutes, 'minute')} I will hold what would inflame {place.mention}, "
            f"and then report in the mod log.{slowmode} `/queue` can end it early.",
        )

    @action("card-dismiss")
    async def dismiss(self, interaction: discord.Interaction, incident_id: str, mark: str) -> None:
        server = await as_moderator(self.core, interaction)
        async with first_click(self.desk, interaction, server, incident_id) as turn:
            await turn.settle(IncidentState.DISMISSED)
            room = self.watcher.rooms.get(turn.incident.channel_id)
            if room and (card := room.cards.get(incident_id)):
                room.conversation.dismiss(card.suggestion.message_id)
        await answer(interaction, "Noted. I will say no more about this one, and nobody is told.")

    @action("card-pick")
    async def pick_message(self, interaction: discord.Interaction, incident_id: str) -> None:
        server = await as_moderator(self.core, interaction)
        incident = await open_incident(self.core, interaction, server, incident_id)
        target = await self._target(interaction, chosen(interaction))
        await answer(
            interaction,
            f"From <@{target.member_id}>:",
            embeds=[quote_embed(target)],
            view=view_of(*message_buttons(incident, target.reference)),
        )

    async def _target(self, interaction: discord.Interaction, reference: str) -> Target:
        """With its own quote: the card's has other people's messages in it."""
        target, message = clicked_target(interaction, reference), None
        with Attempt():
            message = await posting.fetch(self.core, target.channel_id, target.message_id)
        return replace(target, quote=quote(message) if message else NO_QUOTE)
