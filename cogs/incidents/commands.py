"""The card's buttons and menus, but for the caption's."""

from dataclasses import replace
from typing import Protocol

import discord

from cogs.cooldowns.workflow import start_cooling
from cogs.incidents.menus import buttons_for_one, draw_more, lines_without_evidence
from cogs.incidents.orders import with_own_quote, write_to, write_to_all
from cogs.incidents.views import draw_card, line_of, message_buttons, reference_to
from cogs.incidents.workflow import (
    about_incident,
    advance_incident,
    evidence_of,
    fetch_progress,
    fetch_standing,
    first_click,
    open_incident,
    redraw,
)
from cogs.nudges.picker import quote_embed
from cogs.nudges.sending import require_flag_unclaimed
from cogs.nudges.targets import Target, clicked_target
from cogs.nudges.timeouts import offer_timeout
from cogs.platform.access import Who, require_channel_moderator
from cogs.platform.analysis_context import AnalysisFeature, Line, Order, Pipeline
from cogs.platform.channels import ChatChannel, fetch_chat_channel
from cogs.platform.claims import answer_claim, require_unclaimed
from cogs.platform.clock import now
from cogs.platform.components import button, chosen, view_of
from cogs.platform.declarations import allow, server_for
from cogs.platform.failures import OUT_OF_REACH, ignoring
from cogs.platform.permissions import fetch_member
from cogs.platform.responses import answer
from cogs.platform.router import action
from cogs.screening.workflow import screening_news
from nudges.cases import Kind
from nudges.errors import Refusal
from nudges.holds import HeldMessage, Stage
from nudges.incident_steps import StepKind
from nudges.incidents import Incident, IncidentState, reopened
from nudges.servers import Server
from nudges.text import counted, shorten

_LABEL_LIMIT = 80


class IncidentSource(Pipeline, Protocol):
    async def hold(
        self, server: Server, place: ChatChannel, message: discord.Message, order: Order | None = None
    ) -> HeldMessage: ...

    def dismiss(self, channel_id: int, incident_id: str) -> None: ...


class IncidentButtons(AnalysisFeature[IncidentSource]):
    @action("card-nudge")
    @allow(Who.MODERATOR, about_incident)
    async def nudge_author(self, interaction: discord.Interaction, incident_id: str, reference: str) -> None:
        await self._write_to_one(interaction, incident_id, reference, Kind.NUDGE)

    @action("card-nudge-all")
    @allow(Who.MODERATOR, about_incident)
    async def nudge_everyone(self, interaction: discord.Interaction, incident_id: str) -> None:
        await self._write_to_all(interaction, incident_id, StepKind.NUDGE_ALL)

    @action("card-check-in")
    @allow(Who.MODERATOR, about_incident)
    async def check_in(self, interaction: discord.Interaction, incident_id: str, reference: str) -> None:
        if reference:
            await self._write_to_one(interaction, incident_id, reference, Kind.CHECK_IN)
        else:
            await self._write_to_all(interaction, incident_id, StepKind.CHECK_IN)

    @action("card-timeout")
    @allow(Who.MODERATOR, about_incident)
    async def time_out(self, interaction: discord.Interaction, incident_id: str, reference: str) -> None:
        incident = await open_incident(self.core, interaction, server_for(interaction), incident_id)
        require_unclaimed(interaction, incident)
        lines = [line_of(party) for party in (await fetch_progress(self.core, incident)).to_time_out]
        if reference or len(lines) == 1:
            target = await self._target(interaction, reference or reference_to(incident, lines[0]))
            await offer_timeout(self.core, interaction, target)
        elif lines:
            buttons = [
                button(
                    shorten(line.author_name, _LABEL_LIMIT),
                    "card-timeout",
                    incident.id,
                    reference_to(incident, line),
                )
                for line in await self._named(incident, lines)
            ]
            await answer(interaction, "Time out whom? You choose for how long next.", view=view_of(*buttons))
        else:
            raise Refusal("That is already handled, so I did nothing more. The card says by whom.")

    @action("card-hold")
    @allow(Who.MODERATOR, about_incident)
    async def hold_message(self, interaction: discord.Interaction, incident_id: str, reference: str) -> None:
        server = server_for(interaction)
        async with first_click(self.context, interaction, server, incident_id, redraws=False) as claim:
            target = clicked_target(interaction, reference)
            if (await fetch_progress(self.core, claim.incident)).is_held(target.message_id):
                raise Refusal("That message is already handled: it has been held once.")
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
        async with first_click(self.context, interaction, server, incident_id, redraws=False) as claim:
            place = await fetch_chat_channel(
                self.core, server.guild_id, claim.incident.channel_id, fresh=True
            )
            cooldown = await start_cooling(
                self.context, place, minutes=minutes, slowmode_seconds=seconds, order=claim.order
            )
        slowmode = f" Slowmode is {seconds} s until then." if cooldown.slowmode_seconds else ""
        if seconds and not slowmode:
            slowmode = " I left slowmode as it was. " + (
                cooldown.slowmode_obstacle or "It is that slow already."
            )
        await answer(
            interaction,
            f"For {counted(minutes, 'minute')} I will hold what would inflame {place.mention}, "
            f"and then report in the mod log.{slowmode} `/queue` can end it early.\n"
            + await screening_news(self.context, place),
        )

    @action("card-dismiss")
    @allow(Who.MODERATOR, about_incident)
    async def dismiss(self, interaction: discord.Interaction, incident_id: str, mark: str) -> None:
        server = server_for(interaction)
        async with first_click(self.context, interaction, server, incident_id) as claim:
            await claim.settle(IncidentState.DISMISSED)
            self.pipeline.dismiss(claim.incident.channel_id, incident_id)
        await answer(interaction, "Noted. I will say no more about this one, and nobody is told.")

    @action("card-close")
    @allow(Who.MODERATOR, about_incident)
    async def close(self, interaction: discord.Interaction, incident_id: str, mark: str) -> None:
        async with first_click(self.context, interaction, server_for(interaction), incident_id) as claim:
            await claim.settle(IncidentState.CLOSED)
        await answer(interaction, "Closed. The card opens again if they go on.")

    @action("card-reopen")
    @allow(Who.MODERATOR, about_incident)
    async def reopen(self, interaction: discord.Interaction, incident_id: str, mark: str) -> None:
        await self.core.incidents.update(incident_id, lambda stored: reopened(stored, now()))
        await redraw(self.context, incident_id)
        await answer(interaction, "The card is open again.")

    @action("card-claim")
    @allow(Who.MODERATOR, about_incident)
    async def claim(self, interaction: discord.Interaction, incident_id: str, step: str) -> None:
        def is_open(incident: Incident) -> bool:
            return incident.state is IncidentState.OPEN

        await answer_claim(
            self.core,
            interaction,
            step,
            update=lambda edit: self.core.incidents.update(incident_id, edit),
            is_open=is_open,
            redraw=lambda: advance_incident(self.context, incident_id),
        )

    @action("card-more")
    @allow(Who.MODERATOR, about_incident)
    async def show_more(self, interaction: discord.Interaction, incident_id: str, mark: str) -> None:
        incident = await open_incident(self.core, interaction, server_for(interaction), incident_id)
        progress = await fetch_progress(self.core, incident)
        # With the channel gone, nobody can say who might have read its words.
        is_there = self.core.guild(incident.guild_id).get_channel_or_thread(incident.channel_id)
        evidence = evidence_of(self.context, incident) if is_there else None
        lines = evidence.lines if evidence else await self._named(incident, lines_without_evidence(progress))
        embed, view = draw_more(incident, evidence, progress, lines)
        await answer(interaction, embeds=[embed], view=view)

    @action("card-read")
    @allow(Who.MODERATOR, about_incident)
    async def read_privately(
        self, interaction: discord.Interaction, incident_id: str, mark: str = ""
    ) -> None:
        server = server_for(interaction)
        incident = await open_incident(self.core, interaction, server, incident_id)
        await require_channel_moderator(self.core, server, interaction, incident.channel_id)
        standing = await fetch_standing(
            self.core, server, incident, await fetch_progress(self.core, incident)
        )
        forgotten = f"I no longer have its words. [Read them in the channel]({incident.message_link})."
        evidence = evidence_of(self.context, incident)
        copy = draw_card(incident, evidence, self.core.names, forgotten, replace(standing, with_words=True))
        await answer(interaction, embeds=[copy.embed], view=copy.view)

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
            view=view_of(*buttons_for_one(incident, await fetch_progress(self.core, incident), target)),
        )

    async def _write_to_one(
        self, interaction: discord.Interaction, incident_id: str, reference: str, kind: Kind
    ) -> None:
        server, target = server_for(interaction), clicked_target(interaction, reference)
        async with first_click(self.context, interaction, server, incident_id) as claim:
            progress = await fetch_progress(self.core, claim.incident)
            if case := progress.case_with(target.member_id or 0, kind):
                raise Refusal(f"That is already handled: see case {case.number}. Nothing more was sent.")
            await require_flag_unclaimed(self.core, interaction, server, target)
            report = await write_to(self.core, server, claim.incident, target, kind, interaction.user.id)
        await answer(interaction, report)

    async def _write_to_all(self, interaction: discord.Interaction, incident_id: str, kind: StepKind) -> None:
        server = server_for(interaction)
        async with first_click(self.context, interaction, server, incident_id) as claim:
            reports = await write_to_all(self.core, server, claim.incident, kind, interaction.user.id)
        await answer(interaction, "\n".join(reports) or "That is already handled, so nothing more was sent.")

    async def _named(self, incident: Incident, lines: list[Line]) -> list[Line]:
        guild = self.core.guild(incident.guild_id)
        members = [await fetch_member(guild, line.author_id) for line in lines]
        return [
            replace(line, author_name=member.display_name if member else "Someone who has left")
            for line, member in zip(lines, members, strict=True)
        ]

    async def _target(self, interaction: discord.Interaction, reference: str) -> Target:
        return await with_own_quote(self.core, clicked_target(interaction, reference))
