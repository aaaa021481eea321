"""A channel's settings as an admin sees them."""

import discord

from cogs.monitoring.policies import Scope
from cogs.platform.components import Colours
from nudges.channel_choices import Mode, Policy

_MEANINGS = {
    Mode.OFF: "I do not read it.",
    Mode.SHADOW: "I read it, and only count what I would suggest. `/stats` has the count.",
    Mode.SUGGEST: "I read it, and suggest in the mod log. Members see nothing until a moderator chooses.",
}
NO_REVIEW_MODEL = (
    "Whoever runs me has named no language model for review. "
    "They can do so in `BACKCHANNEL_ANALYSIS__REVIEW_MODEL`."
)


def review_embed(scope: Scope, policy: Policy, host: str | None) -> discord.Embed:
    where = "this server" if isinstance(scope, discord.Guild) else scope.mention
    if not policy.review:
        return discord.Embed(
            title="Review: off", description=f"No chat from {where} goes to a model.", colour=Colours.QUIET
        )
    return discord.Embed(
        title="Review: on",
        description=f"Wherever analysis is on in {where}, a message that I am unsure of goes to a language "
        f"model at `{host}`, with a few lines round it. Speakers go as letters, and I take out the names, "
        "ids, mentions and links that I can recognise.\n\n"
        "The model can raise a card or spare one. It can never act.\n\n"
        "Please tell your members. `/privacy` tells them too. To keep one channel out, use "
        "`/analysis review enabled:False channel:`.",
        colour=Colours.GOOD,
    )


def settings_embed(scope: Scope, policy: Policy) -> discord.Embed:
    where = "Any channel with no choice of its own" if isinstance(scope, discord.Guild) else scope.mention
    settings = {
        "Sensitivity": policy.sensitivity,
        "Review by a language model": "on" if policy.review else "off",
        "Cards an hour": policy.cards_an_hour,
        "While cooling": f"anger up to {policy.anger_percent}%, fear up to {policy.fear_percent}%, "
        f"about {policy.hold_percent}% of messages held at most",
        "Captions": f"{policy.caption_style} style, {policy.caption_voice} person, "
        f"{policy.caption_language} language",
        "Exempt roles": " ".join(f"<@&{role_id}>" for role_id in sorted(policy.exempt_role_ids)) or "none",
    }
    lines = "\n".join(f"**{name}:** {value}" for name, value in settings.items())
    return discord.Embed(
        title=f"Analysis: {policy.mode}",
        description=f"{where}: {_MEANINGS[policy.mode]}\n\n{lines}",
        colour=Colours.QUIET if policy.mode is Mode.OFF else Colours.GOOD,
    )
