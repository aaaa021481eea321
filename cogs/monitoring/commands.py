"""/analysis."""

import asyncio
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal

import discord
from discord import app_commands

from analysis.scoring.client import FAILING
from cogs.monitoring.backtest import backtest
from cogs.monitoring.channel_state import ChannelState
from cogs.monitoring.pipeline import AnalysisPipeline
from cogs.monitoring.policies import Scope
from cogs.monitoring.views import NO_REVIEW_MODEL, review_embed, settings_embed
from cogs.platform.access import ADMINS, Subject, Who, member_of
from cogs.platform.analysis_context import AnalysisFeature
from cogs.platform.channels import ChatChannel, fetch_chat_channel, home_of
from cogs.platform.core import Core
from cogs.platform.declarations import allow, server_for, this_channel
from cogs.platform.permissions import HOLD_NEEDS, lack
from cogs.platform.responses import answer
from nudges.channel_choices import ChannelChoices, Mode, Policy
from nudges.errors import Refusal
from nudges.servers import NOT_SET_UP, Server


class _AnyChat(app_commands.Transformer):
    """discord.py's own would also list media channels, a type that Discord's API description does not."""

    @property
    def type(self) -> discord.AppCommandOptionType:
        return discord.AppCommandOptionType.channel

    @property
    def channel_types(self) -> list[discord.ChannelType]:
        names = (
            "text",
            "news",
            "voice",
            "stage_voice",
            "forum",
            "news_thread",
            "public_thread",
            "private_thread",
        )
        return [discord.ChannelType[name] for name in names]

    async def transform(self, interaction: discord.Interaction, value: Any, /) -> object:
        if (channel := value.resolve()) is None:
            raise app_commands.TransformerError(value, self.type, self)
        return channel


_Channel = app_commands.Transform[ChatChannel | discord.ForumChannel, _AnyChat]
_Percent = app_commands.Range[int, 1, 100]
_MOST_EXEMPT_ROLES = 25
_WHERE = {
    "channel": "This one, unless you say",
    "whole_server": "Set what applies where a channel has no choice of its own",
}
_READING_NEEDS = discord.Permissions(view_channel=True, read_message_history=True)


async def _about_scope(
    core: Core, interaction: discord.Interaction, *args: Any, **options: Any
) -> Subject | None:
    return None if options.get("whole_server") else await this_channel(core, interaction, **options)


async def _about_named_channel(
    core: Core, interaction: discord.Interaction, *args: Any, **options: Any
) -> Subject | None:
    return await this_channel(core, interaction, **options) if options.get("channel") else None


class AnalysisAdmin(AnalysisFeature[AnalysisPipeline]):
    group = app_commands.Group(
        name="analysis", description="Watch channels for heat", guild_only=True, default_permissions=ADMINS
    )

    def __init__(self, pipeline: AnalysisPipeline) -> None:
        super().__init__(pipeline)
        self._backtesting = asyncio.Lock()
        self.core.diagnoses.append(self._diagnose)
        self.core.statistics.append(self._statistics)

    @group.command(description="Switch a channel on or off")
    @app_commands.describe(mode="shadow only counts; suggest posts cards in the mod log", **_WHERE)
    @allow(Who.ADMIN, _about_scope)
    async def mode(
        self,
        interaction: discord.Interaction,
        mode: Literal["off", "shadow", "suggest"],
        channel: _Channel | None = None,
        whole_server: bool = False,
    ) -> None:
        server, scope = await self._begin(interaction, channel, whole_server)
        if mode != "off" and server.log_channel_id in (scope.id, getattr(scope, "parent_id", None)):
            raise Refusal("That is the mod log, which I do not analyse. Name another with `channel:`.")
        await self._save(interaction, scope, lambda choices: replace(choices, mode=Mode(mode)))

    @group.command(description="Change or see a channel's sensitivity, limits, captions and exempt roles")
    @app_commands.describe(
        sensitivity="How readily a card is posted. normal at first",
        anger_percent="While cooling, hold what would take anger past this share of the mood. 50 at first",
        fear_percent="The same for fear. 60 at first",
        hold_percent="While cooling, the share of messages held above which those limits rise. 4 at first",
        caption_style="Used wherever it suits the mood",
        caption_voice="first says “we”; third is a narrator",
        caption_language="automatic follows the server's language",
        exempt_role="Add a role whose messages I do not read, or take it off the list",
        cards_an_hour="Incidents beyond this are only counted. 6 at first",
        reset="Forget what was chosen here, the mode included, but not review",
        **_WHERE,
    )
    @allow(Who.ADMIN, _about_scope)
    async def settings(
        self,
        interaction: discord.Interaction,
        channel: _Channel | None = None,
        whole_server: bool = False,
        sensitivity: Literal["low", "normal", "high"] | None = None,
        anger_percent: _Percent | None = None,
        fear_percent: _Percent | None = None,
        hold_percent: _Percent | None = None,
        caption_style: Literal["automatic", "humorous", "expository", "tsukkomi"] | None = None,
        caption_voice: Literal["first", "third"] | None = None,
        caption_language: Literal["automatic", "en", "es", "pt", "de", "fr", "ja", "ko", "zh"] | None = None,
        exempt_role: discord.Role | None = None,
        cards_an_hour: app_commands.Range[int, 1, 60] | None = None,
        reset: bool = False,
    ) -> None:
        _server, scope = await self._begin(interaction, channel, whole_server)
        if exempt_role is not None and exempt_role.is_default():
            raise Refusal("That would exempt everyone. Use `/analysis mode mode:off` instead.")
        given: dict[str, Any] = {
            "sensitivity": sensitivity,
            "anger_percent": anger_percent,
            "fear_percent": fear_percent,
            "hold_percent": hold_percent,
            "caption_style": caption_style,
            "caption_voice": caption_voice,
            "caption_language": caption_language,
            "cards_an_hour": cards_an_hour,
        }

        def edit(choices: ChannelChoices) -> ChannelChoices:
            if reset:
                choices = ChannelChoices(
                    id=choices.id,
                    guild_id=choices.guild_id,
                    created_at=choices.created_at,
                    version=choices.version,
                    # A channel that was kept from review must not start sending chat by accident.
                    review=choices.review,
                )
            roles = set(choices.exempt_role_ids) ^ ({exempt_role.id} if exempt_role else set())
            if len(roles) > _MOST_EXEMPT_ROLES:
                raise Refusal(
                    f"There can be {_MOST_EXEMPT_ROLES} exempt roles. Name one again to take it off."
                )
            changes = {name: value for name, value in given.items() if value is not None}
            return replace(choices, exempt_role_ids=tuple(sorted(roles)), **changes)

        await self._save(interaction, scope, edit)

    @group.command(description="Send doubtful excerpts, without names, to a language model")
    @app_commands.describe(
        enabled="True sends excerpts to the model that the bot's operator chose",
        channel="Only this channel; otherwise the whole server",
    )
    @allow(Who.ADMIN, _about_named_channel)
    async def review(
        self, interaction: discord.Interaction, enabled: bool, channel: _Channel | None = None
    ) -> None:
        _server, scope = await self._begin(interaction, channel, whole_server=channel is None)
        if enabled and not self.core.review_host:
            raise Refusal(NO_REVIEW_MODEL)
        policies = self.pipeline.policies
        await policies.update(scope, lambda choices: replace(choices, review=enabled))
        if not enabled and channel is None:
            await policies.end_review_in_channels(member_of(interaction).guild.id)
        await answer(interaction, embeds=[review_embed(scope, policies.get(scope), self.core.review_host)])

    @group.command(
        name="backtest", description="Replay a channel's recent history, and see what I would have done"
    )
    @app_commands.describe(channel=_WHERE["channel"], messages="How far back. 1,000 unless you say")
    @allow(Who.ADMIN, this_channel)
    async def run_backtest(
        self,
        interaction: discord.Interaction,
        channel: ChatChannel | None = None,
        messages: app_commands.Range[int, 1, 5000] = 1000,
    ) -> None:
        server = server_for(interaction)
        place = channel or await fetch_chat_channel(self.core, server.guild_id, interaction.channel_id or 0)
        if self._backtesting.locked():
            raise Refusal(
                "Another backtest is running, and live chat needs the scorer too. Try again in a minute."
            )
        async with self._backtesting:
            summary, report = await backtest(
                self.pipeline.scorer_client, place, await self.pipeline.policies.fetch(place), messages
            )
        if report:
            summary += (
                "\nDownload the report and open it in a browser. It quotes chat, so keep it within the team."
            )
        await answer(interaction, summary, files=[report] if report else [])

    async def _diagnose(self, server: Server, asker: discord.Member) -> list[str]:
        if not await self.core.channel_choices.has_review(server.guild_id):
            return []
        if self.pipeline.reviews is None:
            return [f"Review is switched on here, but does nothing. {NO_REVIEW_MODEL}"]
        return self.pipeline.reviews.problems(server)

    async def _statistics(self, server: Server) -> dict[str, str]:
        reviews = self.pipeline.reviews
        if reviews and await self.core.channel_choices.has_review(server.guild_id):
            return {"Review by a language model": reviews.statistics(server.guild_id)}
        return {}

    async def _begin(
        self, interaction: discord.Interaction, channel: _Channel | None, whole_server: bool
    ) -> tuple[Server, Scope]:
        server = server_for(interaction)
        if server.log_channel_id is None:
            raise Refusal(NOT_SET_UP)
        if whole_server and channel:
            raise Refusal("Give either `channel:` or `whole_server:`.")
        if whole_server:
            return server, member_of(interaction).guild
        scope = channel or await fetch_chat_channel(self.core, server.guild_id, interaction.channel_id or 0)
        return server, scope

    async def _save(
        self, interaction: discord.Interaction, scope: Scope, edit: Callable[[ChannelChoices], ChannelChoices]
    ) -> None:
        policies = self.pipeline.policies
        policy = await policies.update(scope, edit)

        def starts_afresh(watched: ChannelState) -> bool:
            # Out of shadow mode, a quarrel that was only counted must be able to earn a card.
            before, after = watched.policy.mode, policies.get(watched.place).mode
            return after is Mode.OFF or (before, after) == (Mode.SHADOW, Mode.SUGGEST)

        self.pipeline.channels.drop(starts_afresh)
        embed = settings_embed(scope, policy)
        for warning in filter(
            None, [_obstacle(scope, policy), self.pipeline.scorer_client.is_failing and FAILING]
        ):
            embed.add_field(name="Warning", value=warning, inline=False)
        await answer(interaction, embeds=[embed])


def _obstacle(scope: Scope, policy: Policy) -> str:
    if policy.mode is Mode.OFF or isinstance(scope, discord.Guild):
        return ""
    home = home_of(scope) if isinstance(scope, discord.Thread) else scope
    for_holds = lack(home, HOLD_NEEDS, "hold messages") if policy.mode is Mode.SUGGEST else ""
    return lack(home, _READING_NEEDS, "read chat") or for_holds
