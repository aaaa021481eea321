"""/setup and /doctor."""

from dataclasses import replace
from typing import Any, Literal

import discord
from discord import app_commands

from cogs.platform.access import ADMINS, MODERATORS, Who, member_of
from cogs.platform.components import Colours, page_buttons, paged, view_of
from cogs.platform.declarations import allow, server_for
from cogs.platform.permissions import can_host_threads
from cogs.platform.responses import answer
from cogs.platform.router import Feature, action
from cogs.setup.diagnosis import channel_problems, setup_problems, stuck_problems
from cogs.setup.views import settings_embed
from cogs.setup.workflow import save_settings
from nudges.errors import Refusal
from nudges.languages import LANGUAGES, nearest_language
from nudges.servers import Server
from nudges.text import counted

_PROBLEMS_A_PAGE = 4
_MOST_ROLES = 25
_CLEARED: dict[str, dict[str, Any]] = {
    "moderator roles": {"moderator_role_ids": ()},
    "alert role": {"alert_role_id": None},
    "fallback channel": {"fallback_channel_id": None},
    "rules channel": {"rules_channel_id": None},
}


class Admin(Feature):
    @app_commands.command(description="Choose the mod log, and change or see this server's settings")
    @app_commands.describe(
        log_channel="A channel that only the team can read. This is all that you need to set",
        moderator_role="Add a role that may nudge. With none, anyone who has Manage Messages may",
        fallback_channel="Holds the private thread when the message's own channel cannot",
        dm_fallback="Send a direct message when no thread is possible. On at first",
        language="The language that members are addressed in",
        rules_channel="What {rules_channel} means in a template",
        flags="Let members flag messages for the team. Off at first",
        got_it_button="Put a “Got it” button on nudges. On at first",
        retention_days="How long cases are kept. 90 at first; lowering it erases older ones now",
        alert_role="Pinged for quarrels, flags and second looks, each at most every 10 minutes",
        clear="Unset a setting",
    )
    @app_commands.choices(
        language=[app_commands.Choice(name=name, value=code) for code, name in LANGUAGES.items()]
    )
    @app_commands.guild_only()
    @app_commands.default_permissions(ADMINS)
    @allow(Who.ADMIN)
    async def setup(
        self,
        interaction: discord.Interaction,
        log_channel: discord.TextChannel | None = None,
        moderator_role: discord.Role | None = None,
        fallback_channel: discord.TextChannel | None = None,
        dm_fallback: bool | None = None,
        language: str | None = None,
        rules_channel: discord.TextChannel | None = None,
        flags: bool | None = None,
        got_it_button: bool | None = None,
        retention_days: app_commands.Range[int, 1, 3650] | None = None,
        clear: Literal["moderator roles", "alert role", "fallback channel", "rules channel"] | None = None,
        alert_role: discord.Role | None = None,
    ) -> None:
        server = server_for(interaction)
        guild = member_of(interaction).guild
        if server.log_channel_id is None:
            if log_channel is None:
                raise Refusal(
                    "First choose the mod log: `/setup log_channel:` and a channel that only the team reads."
                )
            language = language or nearest_language(str(guild.preferred_locale))
        if fallback_channel is not None and not can_host_threads(fallback_channel):
            raise Refusal(
                "An announcement channel cannot hold private threads. Choose an ordinary text channel."
            )
        if moderator_role is not None and moderator_role.is_default():
            raise Refusal("That would make every member a moderator. Choose your team's role.")
        if alert_role is not None and alert_role.is_default():
            raise Refusal("I never ping everyone. Choose a role that only the team has.")
        given: dict[str, Any] = {
            "log_channel_id": log_channel and log_channel.id,
            "fallback_channel_id": fallback_channel and fallback_channel.id,
            "rules_channel_id": rules_channel and rules_channel.id,
            "alert_role_id": alert_role and alert_role.id,
            "dm_fallback": dm_fallback,
            "language": language,
            "flags_enabled": flags,
            "got_it_button": got_it_button,
            "retention_days": retention_days,
        }
        changes = _CLEARED.get(clear or "", {}) | {
            name: value for name, value in given.items() if value is not None
        }

        def edit(stored: Server) -> Server:
            stored = replace(stored, **changes)
            if moderator_role is None or moderator_role.id in stored.moderator_role_ids:
                return stored
            if len(stored.moderator_role_ids) >= _MOST_ROLES:
                raise Refusal(
                    f"There can be {_MOST_ROLES} moderator roles. Start again with `/setup clear:`."
                )
            return replace(stored, moderator_role_ids=(*stored.moderator_role_ids, moderator_role.id))

        server, delay = await save_settings(self.core, guild.id, edit)
        self.core.retry_blocked_log(guild.id)
        problems = [*setup_problems(guild, server), *filter(None, [delay])]
        if channel_problems(guild, server, member_of(interaction)):
            problems.append("In some channels I cannot open threads. `/doctor` lists them.")
        await answer(interaction, embeds=[settings_embed(server, problems)])

    @app_commands.command(description="Check Backchannel's permissions here, and see how to mend them")
    @app_commands.guild_only()
    @app_commands.default_permissions(MODERATORS)
    @allow(Who.MODERATOR, before_setup=True)
    async def doctor(self, interaction: discord.Interaction) -> None:
        await self.show_diagnosis(interaction, "0")

    @action("doctor")
    @allow(Who.MODERATOR, before_setup=True)
    async def show_diagnosis(self, interaction: discord.Interaction, wanted: str) -> None:
        server = server_for(interaction)
        asker = member_of(interaction)
        self.core.retry_blocked_log(server.guild_id)
        problems = setup_problems(asker.guild, server) + stuck_problems(
            await self.core.timer.stuck(server.guild_id)
        )
        for diagnose in self.core.diagnoses:
            problems += await diagnose(server, asker)
        problems += channel_problems(asker.guild, server, asker)
        page, pages = paged(len(problems), _PROBLEMS_A_PAGE, int(wanted))
        if problems:
            shown = problems[page * _PROBLEMS_A_PAGE :][:_PROBLEMS_A_PAGE]
            embed = discord.Embed(
                title=f"{counted(len(problems), 'thing')} to mend",
                description="\n\n".join(shown),
                colour=Colours.ATTENTION,
            )
        else:
            embed = discord.Embed(
                title="All is well", description="I have every permission that I need.", colour=Colours.GOOD
            )
        if remarks := [line for remark in self.core.remarks for line in await remark(server, asker)]:
            embed.add_field(name="Good to know", value="\n".join(remarks))
        await answer(
            interaction, embeds=[embed], view=view_of(*page_buttons("doctor", page=page, pages=pages))
        )
