"""/caption, and the private preview where a caption is edited, swapped for another, or posted."""

import hashlib
import io
from dataclasses import replace
from typing import Any, Literal, Protocol

import discord
from cachetools import LRUCache
from discord import app_commands

from analysis.captions import LONGEST_CAPTION, Bubble, Caption, Language, Style, styles_for
from analysis.engine import Tone
from cogs.captions.workflow import (
    CaptionService,
    WatchedChannel,
    from_look,
    language_for,
    moment_of,
    proposal,
)
from cogs.incidents.orders import note_posted
from cogs.incidents.views import add_caption, caption_on
from cogs.incidents.workflow import about_incident, first_click, open_incident
from cogs.platform.access import (
    MODERATORS,
    Subject,
    Who,
)
from cogs.platform.analysis_context import AnalysisFeature, Pipeline, Proposal
from cogs.platform.channels import ChatChannel, fetch_chat_channel
from cogs.platform.clock import now
from cogs.platform.components import (
    TEXT_FIELD,
    Colours,
    action_id,
    button,
    form,
    form_values,
    text_field,
    view_of,
)
from cogs.platform.core import Core
from cogs.platform.declarations import allow, server_for, this_channel
from cogs.platform.failures import (
    CONTENT_REFUSED,
    NEEDS_2FA,
    OUT_OF_REACH,
    describe,
    ignoring,
)
from cogs.platform.locks import Lock
from cogs.platform.name_leak_check import held_for_a_name, text_as_chosen
from cogs.platform.notices import note_in_log
from cogs.platform.responses import answer
from cogs.platform.router import action
from nudges.channel_choices import Policy
from nudges.errors import Refusal
from nudges.incident_steps import StepKind, new_step
from nudges.servers import Server
from nudges.text import plain

_FILE_NAME = "caption.png"
_POSTS_REMEMBERED = 200
# About one plain attack among the last few messages.
_HOT = 0.12


async def _about_caption(
    core: Core, interaction: discord.Interaction, channel_id: str, incident_id: str, *rest: str
) -> Subject:
    if incident_id:
        return await about_incident(core, interaction, incident_id)
    return Subject(channel_id=int(channel_id))


class CaptionSource(Pipeline, Protocol):
    captions: CaptionService

    def watched(self, channel_id: int) -> WatchedChannel | None: ...

    async def policy(self, place: ChatChannel) -> Policy: ...

    def note_caption(self, channel_id: int, incident_id: str, caption: Proposal) -> None: ...


class Captions(AnalysisFeature[CaptionSource]):
    """Each action gets a channel's id, an incident's id (empty for `/caption`) and the caption's look."""

    def __init__(self, pipeline: CaptionSource) -> None:
        super().__init__(pipeline)
        self._posted_previews: LRUCache[int, bool] = LRUCache(_POSTS_REMEMBERED)

    @app_commands.command(description="Write a caption for this channel. You see it before anyone else does")
    @app_commands.describe(
        mood="What it should answer. Unless you say, I judge from the talk",
        style="Expository is plain and warm, and the default in a quarrel. Tsukkomi is a playful retort",
    )
    @app_commands.guild_only()
    @app_commands.default_permissions(MODERATORS)
    @allow(Who.MODERATOR, this_channel)
    async def caption(
        self,
        interaction: discord.Interaction,
        mood: Literal["heated", "drifting", "warm"] | None = None,
        style: Literal["humorous", "expository", "tsukkomi"] | None = None,
    ) -> None:
        server = server_for(interaction)
        place = await fetch_chat_channel(self.core, server.guild_id, interaction.channel_id or 0)
        wanted = Style(style) if style else None
        tone = Tone(mood) if mood else self._tone_of(place)
        if tone is None and wanted and wanted not in styles_for(None):
            tone = Tone.WARM
        caption = await self._write(server, place, tone, wanted)
        offer = proposal(caption, tone)
        if wanted and wanted not in styles_for(tone):
            offer = replace(offer, credit=f"{offer.credit} The {wanted} style does not suit a {tone} room.")
        await self._preview(interaction, place.id, "", offer)

    @action("caption-open")
    @allow(Who.MODERATOR, _about_caption)
    async def open_preview(
        self, interaction: discord.Interaction, channel_id: str, incident_id: str, look: str
    ) -> None:
        server = server_for(interaction)
        await open_incident(self.core, interaction, server, incident_id)
        await self._preview(interaction, int(channel_id), incident_id, _as_seen(interaction, look))

    @action("caption-write")
    @allow(Who.MODERATOR, _about_caption)
    async def write_first(
        self, interaction: discord.Interaction, channel_id: str, incident_id: str, mood: str
    ) -> None:
        """For a card whose own caption went with a restart."""
        server = server_for(interaction)
        place = await fetch_chat_channel(self.core, server.guild_id, int(channel_id))
        caption = await self._write(server, place, Tone(mood), None)
        await self._preview(interaction, place.id, incident_id, proposal(caption, Tone(mood)))

    @action("caption-again")
    @allow(Who.MODERATOR, _about_caption)
    async def write_another(
        self, interaction: discord.Interaction, channel_id: str, incident_id: str, look: str
    ) -> None:
        server = server_for(interaction)
        tone, seen = from_look(look, _as_seen(interaction, look).text)
        place = await fetch_chat_channel(self.core, server.guild_id, int(channel_id))
        caption = await self._write(server, place, tone, seen.style)
        await self._preview(interaction, place.id, incident_id, proposal(caption, tone))

    @action("caption-edit")
    @allow(Who.MODERATOR, _about_caption, opens_form=True)
    async def ask_for_words(
        self, interaction: discord.Interaction, channel_id: str, incident_id: str, look: str
    ) -> None:
        text = _as_seen(interaction, look).text[:LONGEST_CAPTION]
        field = text_field("Caption", limit=LONGEST_CAPTION, default=text, short=True)
        custom_id = action_id("caption-edited", channel_id, incident_id, look)
        await interaction.response.send_modal(form("Edit the caption", custom_id, field))

    @action("caption-edited")
    @allow(Who.MODERATOR, _about_caption)
    async def take_words(
        self,
        interaction: discord.Interaction,
        channel_id: str,
        incident_id: str,
        look: str,
        signing: str = "",
    ) -> None:
        server = server_for(interaction)
        text = (
            text_as_chosen(interaction, signing, server.language)
            if signing
            else form_values(interaction)[TEXT_FIELD]
        )
        try:
            tone, caption = from_look(look, text)
            caption = caption.edited(caption.text)
        except ValueError:
            raise Refusal("A caption needs some words. Press Edit again, or Another.") from None
        if signing or not await held_for_a_name(
            interaction, caption.text, "caption-edited", channel_id, incident_id, look
        ):
            await self._preview(interaction, int(channel_id), incident_id, proposal(caption, tone))

    @action("caption-post")
    @allow(Who.MODERATOR, _about_caption)
    async def post(
        self, interaction: discord.Interaction, channel_id: str, incident_id: str, look: str
    ) -> None:
        server = server_for(interaction)
        place, offer = (
            await fetch_chat_channel(self.core, server.guild_id, int(channel_id)),
            _as_seen(interaction, look),
        )
        if incident_id:
            async with first_click(self.context, interaction, server, incident_id) as claim:
                step = new_step(claim.incident, StepKind.CAPTION, interaction.user.id, now())
                if not await self.core.incident_steps.add(step):
                    raise Refusal(
                        "That is already handled: this card has its caption. `/caption` writes another."
                    )
                try:
                    posted = await self._publish(place, offer, incident_id)
                except Refusal:
                    await self.core.incident_steps.forget(step.id)
                    raise
                await note_posted(self.core, step, posted)
                self.pipeline.note_caption(place.id, incident_id, offer)
        else:
            preview_id = interaction.message.id if interaction.message else interaction.id
            async with self.core.timer.working_on(preview_id, Lock.CLICK):
                if preview_id in self._posted_previews:
                    raise Refusal("That caption is posted already.")
                posted = await self._publish(place, offer, str(preview_id))
                self._posted_previews[preview_id] = True
            where = f"[A caption]({posted.jump_url}) in {place.mention}."
            await note_in_log(self.core, place.guild, "Caption posted", where, by=interaction.user.id)
        await answer(interaction, f"[Posted](<{posted.jump_url}>) in {place.mention}, without your name.")

    def _tone_of(self, place: ChatChannel) -> Tone | None:
        if (watched := self.pipeline.watched(place.id)) is None:
            return None
        # The window that is still open has no tone yet, and a quarrel cannot wait for it.
        if watched.conversation.heat >= _HOT:
            return Tone.HEATED
        return watched.conversation.last_window.tone if watched.conversation.last_window else None

    async def _write(
        self, server: Server, place: ChatChannel, tone: Tone | None, style: Style | None
    ) -> Caption:
        captions, watched = self.pipeline.captions, self.pipeline.watched(place.id)
        moment = moment_of(watched, tone, await captions.topics(watched))
        policy = await self.pipeline.policy(place)
        return await captions.write(
            moment, policy, channel_id=place.id, server_language=server.language, style=style
        )

    async def _draw(self, offer: Proposal, language: Language | None = None) -> Bubble | None:
        _, caption = from_look(offer.look, offer.text)
        return await self.pipeline.captions.captioner.draw(replace(caption, language=language))

    async def _preview(
        self, interaction: discord.Interaction, channel_id: int, incident_id: str, offer: Proposal
    ) -> None:
        embed = discord.Embed(colour=Colours.QUIET)
        add_caption(embed, offer.text, offer.credit)
        if bubble := await self._draw(offer):
            embed.set_image(url=f"attachment://{_FILE_NAME}")
        else:
            embed.set_footer(text="No font here has all of these characters, so it will be posted as text.")
        about = (channel_id, incident_id, offer.look)
        await answer(
            interaction,
            f"Not posted yet. This would appear in <#{channel_id}>, without your name.",
            embeds=[embed],
            files=[_as_file(bubble)] if bubble else [],
            view=view_of(
                button("Post", "caption-post", *about, style=discord.ButtonStyle.primary),
                button("Edit", "caption-edit", *about),
                button("Another", "caption-again", *about),
                *_other_style(channel_id, incident_id, offer),
            ),
        )

    async def _publish(self, place: ChatChannel, offer: Proposal, occasion: str) -> discord.Message:
        """An ordinary message of the bot's: an answer to the click would show who clicked."""
        server = await self.core.servers.get(place.guild.id, now())
        language = language_for(await self.pipeline.policy(place), server.language)
        bubble = (
            await self._draw(offer, language) if place.permissions_for(place.guild.me).attach_files else None
        )
        body: dict[str, Any] = {"file": _as_file(bubble)} if bubble else {"content": plain(offer.text)}
        with ignoring(*OUT_OF_REACH, *CONTENT_REFUSED) as attempt:
            message = await place.send(
                nonce=hashlib.blake2b(occasion.encode(), digest_size=12).hexdigest(), **body
            )
            self.core.events["caption_posted"] += 1
            return message
        cause = "An admin can allow me Send Messages there."
        if attempt.rejection and attempt.rejection.code in (NEEDS_2FA, *CONTENT_REFUSED):
            cause = describe(attempt.rejection)
        raise Refusal(f"Discord would not let me post in {place.mention}. {cause}")


def _other_style(channel_id: int, incident_id: str, offer: Proposal) -> list[discord.ui.Item[Any]]:
    """A button to switch between plain words and humour, where the mood allows both."""
    tone, caption = from_look(offer.look, offer.text)
    if Style.HUMOROUS not in styles_for(tone):
        return []
    is_plain = caption.style is Style.EXPOSITORY
    label, style = ("With humour", Style.HUMOROUS) if is_plain else ("Plain", Style.EXPOSITORY)
    look = proposal(replace(caption, style=style), tone).look
    return [button(label, "caption-again", channel_id, incident_id, look)]


def _as_seen(interaction: discord.Interaction, look: str) -> Proposal:
    if (seen := caption_on(interaction.message)) is None:
        raise Refusal("The caption is no longer on that message. `/caption` writes a new one.")
    return Proposal(text=seen[0], credit=seen[1], look=look)


def _as_file(bubble: Bubble) -> discord.File:
    return discord.File(io.BytesIO(bubble.png), _FILE_NAME, description=bubble.alt_text)
