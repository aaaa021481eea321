"""/privacy: anyone can see and erase what is stored about them."""

import io
import json
from dataclasses import asdict

import discord
from discord import app_commands

from cogs.platform.access import Who
from cogs.platform.clock import now
from cogs.platform.components import Colours, button, view_of
from cogs.platform.declarations import allow
from cogs.platform.responses import answer, words_for
from cogs.platform.router import Feature, action
from nudges.privacy import labels
from nudges.text import shorten

_NUDGES_SHOWN = 3
_HERE, _EVERYWHERE = "here", "everywhere"


class Privacy(Feature):
    @app_commands.command(name="privacy", description="See and erase what Backchannel stores about you")
    @allow(Who.ANYONE)
    async def show(self, interaction: discord.Interaction) -> None:
        _ = words_for(interaction)
        user_id = interaction.user.id
        everywhere = await self.core.people.dossier(user_id, None)
        embed = discord.Embed(
            title=_("What I store about you"),
            description=_("I keep ids, times and the text of nudges. I never keep what you write.")
            if not everywhere.messages_held
            else _(
                "I keep ids, times and the text of nudges. A held message is kept, encrypted, only until "
                "its hold ends. If you erase it before then, it will not be posted."
            ),
            colour=Colours.TEAM,
        )
        if self.core.review_host:
            sent = _(
                "Where a server's admin has switched on review, short excerpts of chat are sent to a "
                "language model at {host}, with letters in place of names."
            ).format(host=f"`{self.core.review_host}`")
            if interaction.guild_id:
                is_on = await self.core.channel_choices.has_review(interaction.guild_id)
                sent += " " + (_("It is on in this server.") if is_on else _("It is off in this server."))
            embed.add_field(name=_("Review by a language model"), value=sent, inline=False)
        if not everywhere.total:
            embed.description = _("I store nothing about you.")
            await answer(interaction, embeds=[embed])
            return
        counts = everywhere.counts
        lines = "\n".join(f"{_(label)}: **{counts[key]}**" for key, label in labels().items() if counts[key])
        embed.add_field(name=_("In all servers"), value=lines, inline=False)
        for nudge in everywhere.nudges[:_NUDGES_SHOWN]:
            embed.add_field(name=f"{nudge.time:%Y-%m-%d}", value=shorten(nudge.text, 400), inline=False)
        embed.set_footer(
            text=_("Erasing cannot be undone. Messages already posted in Discord stay where they are.")
        )
        buttons = [button(_("Erase everything"), "erase", _EVERYWHERE, style=discord.ButtonStyle.danger)]
        if interaction.guild_id:
            here = await self.core.people.dossier(user_id, interaction.guild_id)
            if 0 < here.total < everywhere.total:
                buttons.insert(
                    0,
                    button(_("Erase in this server only"), "erase", _HERE, style=discord.ButtonStyle.danger),
                )
        stored = {**counts, "nudges": [asdict(nudge) for nudge in everywhere.nudges]}
        data = json.dumps(stored, default=str, ensure_ascii=False, indent=2).encode()
        await answer(
            interaction,
            embeds=[embed],
            view=view_of(*buttons),
            files=[discord.File(io.BytesIO(data), "my-data.json")],
        )

    @action("erase")
    @allow(Who.ANYONE)
    async def erase(self, interaction: discord.Interaction, scope: str) -> None:
        _ = words_for(interaction)
        guild_id = interaction.guild_id if scope == _HERE else None
        for prepare in self.core.before_erasure:
            await prepare(interaction.user.id, guild_id)
        kept = await self.core.people.erase(interaction.user.id, guild_id, now())
        # For the counts that erasure carries over, which the timer deletes.
        self.core.timer.expect(now())
        but_for_acts = _(
            "It is erased, except for acts as a moderator that the mod log does not name you for: {count}. "
            "The team must be able to see who acted, so those stay until the log shows them, "
            "when you can erase again, or until they expire."
        )
        await answer(interaction, but_for_acts.format(count=kept) if kept else _("Done. It is erased."))
