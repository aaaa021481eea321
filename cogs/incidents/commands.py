"""The card's buttons and menus, but for the caption's."""

from dataclasses import replace
from typing import Protocol

import discord

from cogs.cooldowns.workflow import start_cooling
from cogs.incidents.views import DRIFTING, message_buttons
from cogs.incidents.workflow import about_incident, first_click, nudge_about, open_incident
from cogs.nudges.picker import quote_embed
from cogs.nudges.sending import send_nudge
from cogs.nudges.targets import Target, clicked_target
from cogs.platform import posting
from cogs.platform.access import Who
from cogs.platform.analysis_context import AnalysisFeature, Order, Pipeline
from cogs.platform.channels import ChatChannel, fetch_chat_channel
from cogs.platform.components import chosen, view_of
from cogs.platform.declarations import allow, server_for
from cogs.platform.failures import (
    OUT_OF_REACH,
    ignoring,
)
from cogs.platform.modlog import NO_QUOTE
from cogs.platform.quoting import quote
from cogs.platform.responses import answer
from cogs.platform.router import action
from nudges.case_repository import AlreadyHandled
from nudges.errors import Refusal
from nudges.holds import HeldMessage, Stage
from nudges.incidents import IncidentState
from nudges.servers import Server
from nudges.text import counted


class IncidentSource(Pipeline, Protocol):
    async def hold(
        self, server: Server, place: ChatChannel, message: discord.Message, order: Order | None = None
    ) -> HeldMessage: ...

    def dismiss(self, channel_id: int, incident_id: str) -> None: ...


class IncidentButtons(AnalysisFeature[IncidentSource]):
    @action("card-nudge")
    @allow(Who.MODERATOR, about_incident)
    async def nudge_author(self, interaction: discord.Interaction, incident_id: str, reference: str) -> None:
        server = server_for(interaction)
        async with first_click(self.context, interaction, server, incident_id) as claim:
            target = await self._target(interaction, reference)
            keys = [
                template.key for template in (await self.core.library.get(server)).templates(server.language)
            ]
            wanted = ("off-topic" if claim.incident.tone == DRIFTING else "heated", "gentle")
            if (key := next((key for key in wanted if key in keys), None)) is None:
                raise Refusal(
                    "This server has removed the template for this. Follow the link and use Nudge there."
                )
            try:
                await send_nudge(self.core, interaction, server, target, key)
            except AlreadyHandled as refusal:
                await answer(interaction, str(refusal))
            if case := await nudge_about(self.core, target.message_id):
                await claim.settle(IncidentState.NUDGED, by=case.moderator_id, member_id=case.member_id)

    @action("card-hold")
    @allow(Who.MODERATOR, about_incident)
    async def hold_message(self, interaction: discord.Interaction, incident_id: str, reference: str) -> None:
        server = server_for(interaction)
        async with first_click(self.context, interaction, server, incident_id) as claim:
            target = clicked_target(interaction, reference)
            try:
                place = await fetch_chat_channel(self.core, server.guild_id, target.channel_id)
                with ignoring(*OUT_OF_REACH) as attempt:
                    message = await place.fetch_message(target.message_id)
                if attempt.rejection:
                    raise Refusal("It is deleted or held already, or I cannot read its channel.")
                hold = await self.pipeline.hold(server, place, message, claim.order)
            except Refusal as refusal:
                nudge = message_buttons(claim.incident, reference, "nudge")[0]
                await answer(
                    interaction,
                    f"I did not hold it. {refusal} You can nudge its author instead.",
                    view=view_of(nudge),
                )
                return
        if hold.stage is Stage.WAITING:
            news = "It returns if the talk calms down within a minute; if not, they are asked to revise it."
        else:
            news = hold.obstacle or "It has returned already, because I could not give them their text."
        await answer(
            interaction, f"Held, and <@{hold.member_id}> is told, without your name. {news} See `/queue`."
        )

    @action("card-cool")
    @allow(Who.MODERATOR, about_incident)
    async def cool_channel(self, interaction: discord.Interaction, incident_id: str, how: str) -> None:
        server = server_for(interaction)
        minutes, seconds = map(int, (how or chosen(interaction)).split("-"))
        async with first_click(self.context, interaction, server, incident_id) as claim:
            place = await fetch_chat_channel(
                self.core, server.guild_id, claim.incident.channel_id, fresh=True
            )
            cooldown = await start_cooling(
                self.context, place, minutes=minutes, slowmode_seconds=seconds, order=claim.order
            )
        slowmode = f" Slowmode is {seconds} s until then." if cooldown.slowmode_seconds else ""
        if seconds and not slowmode:
            slowmode = " I left slowmode as it was: it is that slow already, or Discord refused the change."
        await answer(
            interaction,
            f"For {counted(minutes, 'minute')} I will hold what would inflame {place.mention}, "
            f"and then report in the mod log.{slowmode} `/queue` can end it early.",
        )

    @action("card-dismiss")
    @allow(Who.MODERATOR, about_incident)
    async def dismiss(self, interaction: discord.Interaction, incident_id: str, mark: str) -> None:
        server = server_for(interaction)
        async with first_click(self.context, interaction, server, incident_id) as claim:
            await claim.settle(IncidentState.DISMISSED)
            self.pipeline.dismiss(claim.incident.channel_id, incident_id)
        await answer(interaction, "Noted. I will say no more about this one, and nobody is told.")

    @action("card-pick")
    @allow(Who.MODERATOR, about_incident)
    async def pick_message(self, interaction: discord.Interaction, incident_id: str) -> None:
        server = server_for(interaction)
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
        with ignoring(*OUT_OF_REACH):
            message = await posting.fetch(self.core, target.channel_id, target.message_id)
        return replace(target, quote=quote(message) if message else NO_QUOTE)
